// Runs jobs on OpenGL, or with a second argument on OpenGL ES, with no window.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

#include "job.h"

static GLuint buffers[2];
static char message[8192];

static void openContext(bool es) {
	EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
	need(eglInitialize(display, nullptr, nullptr), "no display");
	eglBindAPI(es ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
	const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, es ? 3 : 4, EGL_CONTEXT_MINOR_VERSION, es ? 2 : 3, EGL_NONE};
	EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
	need(context && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), "no context");
}

static GLuint texture(const float *texels) {
	GLuint name;
	glGenTextures(1, &name);
	glBindTexture(GL_TEXTURE_2D, name);
	glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, SIDE, SIDE, 0, GL_RGBA, GL_FLOAT, texels);
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
	return name;
}

static void setUp() {
	GLuint target, array;
	glGenFramebuffers(1, &target);
	glBindFramebuffer(GL_FRAMEBUFFER, target);
	glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture(nullptr), 0);
	glViewport(0, 0, SIDE, SIDE);
	glActiveTexture(GL_TEXTURE0 + MAP_STAGE);
	texture(inputs.texels);
	glGenVertexArrays(1, &array);
	glBindVertexArray(array);
	glGenBuffers(2, buffers);
}

static void attach(GLuint program, GLenum kind, const Code &code) {
	GLuint shader = glCreateShader(kind);
	const char *text = code.bytes;
	GLint ok;
	glShaderSource(shader, 1, &text, nullptr);
	glCompileShader(shader);
	glGetShaderiv(shader, GL_COMPILE_STATUS, &ok);
	glGetShaderInfoLog(shader, sizeof message, nullptr, message);
	need(ok, message);
	glAttachShader(program, shader);
	glDeleteShader(shader);
}

static void bindBuffer(int stage, GLuint buffer, const void *data, int size) {
	glBindBufferBase(GL_SHADER_STORAGE_BUFFER, stage, buffer);
	glBufferData(GL_SHADER_STORAGE_BUFFER, size, data, GL_DYNAMIC_READ);
}

static void readBuffer(GLuint buffer, void *data, int size) {
	glBindBuffer(GL_SHADER_STORAGE_BUFFER, buffer);
	memcpy(data, glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, size, GL_MAP_READ_BIT), size);
	glUnmapBuffer(GL_SHADER_STORAGE_BUFFER);
}

static void run(Result &result) {
	GLuint program = glCreateProgram();
	if (!job.isCompute)
		attach(program, GL_VERTEX_SHADER, job.vertex);
	attach(program, job.isCompute ? GL_COMPUTE_SHADER : GL_FRAGMENT_SHADER, job.main);
	GLint ok;
	glLinkProgram(program);
	glGetProgramiv(program, GL_LINK_STATUS, &ok);
	glGetProgramInfoLog(program, sizeof message, nullptr, message);
	need(ok, message);
	glUseProgram(program);
	glUniform4fv(glGetUniformLocation(program, "uIn"), 4, inputs.list);
	glUniformMatrix4fv(glGetUniformLocation(program, "uMatrix"), 1, GL_FALSE, inputs.matrix);
	glUniform1i(glGetUniformLocation(program, "uMap"), MAP_STAGE);
	if (job.isCompute) {
		bindBuffer(RESULT_STAGE, buffers[0], result.cells, sizeof result.cells);
		bindBuffer(COUNTS_STAGE, buffers[1], result.counts, sizeof result.counts);
		glDispatchCompute(1, 1, 1);
		glMemoryBarrier(GL_ALL_BARRIER_BITS);
		readBuffer(buffers[0], result.cells, sizeof result.cells);
		readBuffer(buffers[1], result.counts, sizeof result.counts);
	} else {
		glClear(GL_COLOR_BUFFER_BIT);
		glDrawArrays(GL_TRIANGLES, 0, 3);
		glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_FLOAT, result.cells);
	}
	glDeleteProgram(program);
	need(glGetError() == GL_NO_ERROR, "OpenGL reports an error");
}

int main(int count, char **args) {
	openContext(count > 2);
	setUp();
	return runJobs(args[1], run);
}
