// Runs jobs whose MSL was compiled with the stand-in metal_stdlib. The shaders are linked in, in the jobs' order.
#include <pthread.h>

#include "job.h"
#include "metal/invocation.h"

static pthread_barrier_t barrier;
static int shader;
static thread_local bool isDiscarded;

void waitForGroup() { pthread_barrier_wait(&barrier); }
void markDiscarded() { isDiscarded = true; }

static void *invoke(void *data) {
	Invocation &invocation = *(Invocation *)data;
	runShader(shader, invocation);
	if (isDiscarded)
		memset(invocation.colour, 0, 4 * sizeof(float));
	return nullptr;
}

static void run(Result &result) {
	Invocation invocations[CELLS];
	pthread_t threads[CELLS];
	for (unsigned i = 0; i < CELLS; i++) {
		invocations[i] = {i % SIDE, i / SIDE, i, {job.block, result.cells, nullptr, result.counts}, inputs.texels, result.cells[i]};
		need(pthread_create(&threads[i], nullptr, invoke, &invocations[i]) == 0, "cannot start a thread");
	}
	for (pthread_t thread : threads)
		pthread_join(thread, nullptr);
	shader++;
}

int main(int, char **args) {
	pthread_barrier_init(&barrier, nullptr, CELLS);
	return runJobs(args[1], run);
}
