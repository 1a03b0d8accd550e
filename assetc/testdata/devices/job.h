// What the runners share. Each reads jobs from standard input, one to a line, and appends a Result
// for each to the file that its first argument names. A job is a kind (f, c, or r for compute with raw buffers), the offsets of uIn
// and uMatrix in the uniform block (-1 if unused), and two files of code: a pair, or a compute shader twice.
#pragma once
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A fragment shader draws SIDE by SIDE pixels, and a compute shader runs as one such group.
enum { SIDE = 4, CELLS = SIDE * SIDE, BLOCK_SIZE = 256 };
// The stages of the buffer result, the texture uMap and the buffer counts.
enum { RESULT_STAGE, MAP_STAGE, COUNTS_STAGE };

// The Metal runner hands the cells to a shader as they are, so they are aligned as its vectors are.
struct alignas(16) Result {
	float cells[CELLS][4];
	unsigned counts[CELLS];
};

struct Code {
	char bytes[1 << 21];
	unsigned size;
};

struct Job {
	bool isCompute, isRaw;
	char name[1024];
	Code vertex, main;
	alignas(16) char block[BLOCK_SIZE];
};

// Every input is a multiple of a quarter, so that sums and products of them are exact.
static float input(int index) { return (index * index * 7 + index * 3) % 29 * 0.25f - 3.5f; }

struct Inputs {
	float list[16], matrix[16], texels[CELLS * 4];
	Inputs() {
		for (int i = 0; i < 16; i++)
			list[i] = input(i), matrix[i] = input(i * 2 + 17);
		for (int i = 0; i < CELLS * 4; i++)
			texels[i] = input(i + 3);
	}
};

static const Inputs inputs;
static Job job;

static void need(bool ok, const char *what) {
	if (!ok) {
		fprintf(stderr, "%s: %s\n", job.name, what);
		exit(1);
	}
}

static void readCode(const char *path, Code &code) {
	FILE *file = fopen(path, "rb");
	need(file, "cannot read the code");
	code.size = fread(code.bytes, 1, sizeof code.bytes - 1, file);
	code.bytes[code.size] = 0;
	fclose(file);
}

static bool nextJob() {
	char kind, vertex[1024];
	int list, matrix;
	if (scanf(" %c %d %d %1023s %1023s", &kind, &list, &matrix, vertex, job.name) != 5)
		return false;
	job.isCompute = kind != 'f';
	job.isRaw = kind == 'r';
	readCode(vertex, job.vertex);
	readCode(job.name, job.main);
	memset(job.block, 0, sizeof job.block);
	if (list >= 0)
		memcpy(job.block + list, inputs.list, sizeof inputs.list);
	if (matrix >= 0)
		memcpy(job.block + matrix, inputs.matrix, sizeof inputs.matrix);
	return true;
}

static int runJobs(const char *path, void (*run)(Result &)) {
	FILE *out = fopen(path, "wb");
	need(out, "cannot write the results");
	while (nextJob()) {
		Result result = {};
		run(result);
		fwrite(&result, sizeof result, 1, out);
	}
	return fclose(out);
}
