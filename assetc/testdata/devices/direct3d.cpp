// Runs jobs on Direct3D 11, on Windows or under Wine. Code that is not DXBC goes through Microsoft's compiler first.
#include <d3d11.h>
#include <d3dcompiler.h>

#include "job.h"

#define MUST(call) need(SUCCEEDED(call), #call)

struct Buffer {
	ID3D11Buffer *buffer, *copy;
	ID3D11UnorderedAccessView *view, *rawView;
};

static ID3D11Device *device;
static ID3D11DeviceContext *context;
static ID3D11Buffer *block;
static Buffer cells, counts;
static ID3D11Texture2D *target, *targetCopy;
static ID3D11RenderTargetView *targetView;

static void openDevice() {
	const D3D_FEATURE_LEVEL level = D3D_FEATURE_LEVEL_11_0;
	const D3D_DRIVER_TYPE drivers[] = {D3D_DRIVER_TYPE_HARDWARE, D3D_DRIVER_TYPE_WARP};
	for (D3D_DRIVER_TYPE driver : drivers)
		if (SUCCEEDED(D3D11CreateDevice(nullptr, driver, nullptr, 0, &level, 1, D3D11_SDK_VERSION, &device, nullptr, &context)))
			return;
	need(false, "there is no device");
}

static ID3D11Texture2D *makeTexture(D3D11_USAGE usage, UINT bind, UINT access) {
	const D3D11_TEXTURE2D_DESC shape = {SIDE, SIDE, 1, 1, DXGI_FORMAT_R32G32B32A32_FLOAT, {1, 0}, usage, bind, access};
	const D3D11_SUBRESOURCE_DATA data = {inputs.texels, SIDE * 16};
	ID3D11Texture2D *texture;
	MUST(device->CreateTexture2D(&shape, &data, &texture));
	return texture;
}

static Buffer makeBuffer(UINT size, DXGI_FORMAT format) {
	const D3D11_BUFFER_DESC shape = {size, D3D11_USAGE_DEFAULT, D3D11_BIND_UNORDERED_ACCESS, 0, D3D11_RESOURCE_MISC_BUFFER_ALLOW_RAW_VIEWS};
	const D3D11_BUFFER_DESC copy = {size, D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ};
	D3D11_UNORDERED_ACCESS_VIEW_DESC view = {format, D3D11_UAV_DIMENSION_BUFFER};
	view.Buffer.NumElements = CELLS;
	Buffer b;
	MUST(device->CreateBuffer(&shape, nullptr, &b.buffer));
	MUST(device->CreateBuffer(&copy, nullptr, &b.copy));
	MUST(device->CreateUnorderedAccessView(b.buffer, &view, &b.view));
	view.Format = DXGI_FORMAT_R32_TYPELESS;
	view.Buffer = {0, size / 4, D3D11_BUFFER_UAV_FLAG_RAW};
	MUST(device->CreateUnorderedAccessView(b.buffer, &view, &b.rawView));
	return b;
}

static void bindInputs() {
	const D3D11_BUFFER_DESC shape = {BLOCK_SIZE, D3D11_USAGE_DEFAULT, D3D11_BIND_CONSTANT_BUFFER};
	MUST(device->CreateBuffer(&shape, nullptr, &block));
	context->PSSetConstantBuffers(0, 1, &block);
	context->CSSetConstantBuffers(0, 1, &block);
	ID3D11ShaderResourceView *map;
	MUST(device->CreateShaderResourceView(makeTexture(D3D11_USAGE_DEFAULT, D3D11_BIND_SHADER_RESOURCE, 0), nullptr, &map));
	context->PSSetShaderResources(MAP_STAGE, 1, &map);
	context->CSSetShaderResources(MAP_STAGE, 1, &map);
	const auto wrap = D3D11_TEXTURE_ADDRESS_WRAP;
	const D3D11_SAMPLER_DESC nearest = {D3D11_FILTER_MIN_MAG_MIP_POINT, wrap, wrap, wrap, 0, 1, D3D11_COMPARISON_NEVER};
	ID3D11SamplerState *sampler;
	MUST(device->CreateSamplerState(&nearest, &sampler));
	context->PSSetSamplers(MAP_STAGE, 1, &sampler);
	context->CSSetSamplers(MAP_STAGE, 1, &sampler);
}

static void bindOutputs() {
	cells = makeBuffer(sizeof Result::cells, DXGI_FORMAT_R32G32B32A32_FLOAT);
	counts = makeBuffer(sizeof Result::counts, DXGI_FORMAT_R32_UINT);
	target = makeTexture(D3D11_USAGE_DEFAULT, D3D11_BIND_RENDER_TARGET, 0);
	targetCopy = makeTexture(D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ);
	MUST(device->CreateRenderTargetView(target, nullptr, &targetView));
	context->OMSetRenderTargets(1, &targetView, nullptr);
	const D3D11_VIEWPORT viewport = {0, 0, SIDE, SIDE, 0, 1};
	context->RSSetViewports(1, &viewport);
	const D3D11_RASTERIZER_DESC bothSides = {D3D11_FILL_SOLID, D3D11_CULL_NONE};
	ID3D11RasterizerState *raster;
	MUST(device->CreateRasterizerState(&bothSides, &raster));
	context->RSSetState(raster);
	context->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
}

// prepare leaves DXBC that Microsoft's disassembler takes. It returns false if Microsoft's compiler meets a fault of its own.
static bool prepare(Code &code, const char *profile) {
	ID3DBlob *blob, *messages = nullptr;
	if (memcmp(code.bytes, "DXBC", 4) != 0) {
		const HRESULT status = D3DCompile(code.bytes, code.size, job.name, nullptr, nullptr, "main", profile, D3DCOMPILE_OPTIMIZATION_LEVEL3, 0, &blob, &messages);
		const char *text = messages ? (const char *)messages->GetBufferPointer() : "D3DCompile failed";
		if (FAILED(status) && strstr(text, "internal error"))
			return false;
		need(SUCCEEDED(status), text);
		code.size = blob->GetBufferSize();
		memcpy(code.bytes, blob->GetBufferPointer(), code.size);
		blob->Release();
	}
	MUST(D3DDisassemble(code.bytes, code.size, 0, nullptr, &blob));
	blob->Release();
	return true;
}

static D3D11_MAPPED_SUBRESOURCE fetch(ID3D11Resource *copy, ID3D11Resource *from) {
	D3D11_MAPPED_SUBRESOURCE mapped;
	context->CopyResource(copy, from);
	MUST(context->Map(copy, 0, D3D11_MAP_READ, 0, &mapped));
	return mapped;
}

static void dispatch(Result &result) {
	ID3D11ComputeShader *shader;
	MUST(device->CreateComputeShader(job.main.bytes, job.main.size, nullptr, &shader));
	context->UpdateSubresource(cells.buffer, 0, nullptr, result.cells, 0, 0);
	context->UpdateSubresource(counts.buffer, 0, nullptr, result.counts, 0, 0);
	context->CSSetUnorderedAccessViews(RESULT_STAGE, 1, job.isRaw ? &cells.rawView : &cells.view, nullptr);
	context->CSSetUnorderedAccessViews(COUNTS_STAGE, 1, job.isRaw ? &counts.rawView : &counts.view, nullptr);
	context->CSSetShader(shader, nullptr, 0);
	context->Dispatch(1, 1, 1);
	memcpy(result.cells, fetch(cells.copy, cells.buffer).pData, sizeof result.cells);
	memcpy(result.counts, fetch(counts.copy, counts.buffer).pData, sizeof result.counts);
	context->Unmap(cells.copy, 0);
	context->Unmap(counts.copy, 0);
	shader->Release();
}

static void draw(Result &result) {
	ID3D11VertexShader *vertex;
	ID3D11PixelShader *pixel;
	prepare(job.vertex, "vs_5_0");
	MUST(device->CreateVertexShader(job.vertex.bytes, job.vertex.size, nullptr, &vertex));
	MUST(device->CreatePixelShader(job.main.bytes, job.main.size, nullptr, &pixel));
	context->VSSetShader(vertex, nullptr, 0);
	context->PSSetShader(pixel, nullptr, 0);
	const float black[4] = {};
	context->ClearRenderTargetView(targetView, black);
	context->Draw(3, 0);
	const D3D11_MAPPED_SUBRESOURCE mapped = fetch(targetCopy, target);
	for (int row = 0; row < SIDE; row++) // the first row is the top one here
		memcpy(result.cells[row * SIDE], (char *)mapped.pData + (SIDE - 1 - row) * mapped.RowPitch, SIDE * 16);
	context->Unmap(targetCopy, 0);
	vertex->Release();
	pixel->Release();
}

static void run(Result &result) {
	context->UpdateSubresource(block, 0, nullptr, job.block, 0, 0);
	if (!prepare(job.main, job.isCompute ? "cs_5_0" : "ps_5_0")) {
		result.cells[0][0] = -1;
		return;
	}
	job.isCompute ? dispatch(result) : draw(result);
}

int main(int, char **args) {
	openDevice();
	bindInputs();
	bindOutputs();
	return runJobs(args[1], run);
}
