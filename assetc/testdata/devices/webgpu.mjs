// Runs jobs on Dawn, as job.h describes them. With the argument "validate" it only compiles the files that follow.
// HPSC_DAWN names the folder of the npm package webgpu.
import fs from "node:fs";
import path from "node:path";
import {pathToFileURL} from "node:url";

const {create, globals} = await import(pathToFileURL(path.join(process.env.HPSC_DAWN, "index.js")));
const {GPUBufferUsage: bufferUsage, GPUTextureUsage: textureUsage, GPUShaderStage: stages, GPUMapMode: mapMode} = globals;
const [mode, ...names] = process.argv.slice(2);
const gpu = create(mode === "validate" ? ["backend=null"] : []);
globalThis.dawn = gpu; // Dawn crashes if this is collected
const adapter = await gpu.requestAdapter();
const wanted = ["float32-filterable", "texture-formats-tier1", "texture-formats-tier2"];
const device = await adapter.requestDevice({requiredFeatures: wanted.filter(name => adapter.features.has(name))});

const SIDE = 4, CELLS = SIDE * SIDE, ROW_SIZE = 256;
const RESULT_BINDING = 2, MAP_BINDING = 3, COUNTS_BINDING = 4, SAMPLER_BINDING = 19;

/** Ends the run if Dawn finds a fault in what a step does with one file. */
async function checked(name, step) {
	device.pushErrorScope("validation");
	const result = step();
	const error = await device.popErrorScope();
	if (error) {
		console.error(`${name}: ${error.message}`);
		process.exit(1);
	}
	return result;
}

const load = name => device.createShaderModule({code: fs.readFileSync(name, "utf8")});
const input = index => (index * index * 7 + index * 3) % 29 * 0.25 - 3.5;
const inputs = (count, indexOf) => Float32Array.from({length: count}, (_, i) => input(indexOf(i)));
const makeBuffer = (size, usage) => device.createBuffer({size, usage: usage | bufferUsage.COPY_DST});
const makeTexture = usage => device.createTexture({size: [SIDE, SIDE], format: "rgba32float", usage});

/** Binds all that any job may use. */
function bind(listAt, matrixAt, cells, counts) {
	const block = makeBuffer(256, bufferUsage.UNIFORM);
	if (listAt >= 0)
		device.queue.writeBuffer(block, listAt, inputs(16, i => i));
	if (matrixAt >= 0)
		device.queue.writeBuffer(block, matrixAt, inputs(16, i => i * 2 + 17));
	const map = makeTexture(textureUsage.TEXTURE_BINDING | textureUsage.COPY_DST);
	device.queue.writeTexture({texture: map}, inputs(CELLS * 4, i => i + 3), {bytesPerRow: SIDE * 16}, [SIDE, SIDE]);
	const bindings = [
		[0, {buffer: {}}, {buffer: block}],
		[1, {buffer: {}}, {buffer: block}],
		[RESULT_BINDING, {buffer: {type: "storage"}}, {buffer: cells}],
		[COUNTS_BINDING, {buffer: {type: "storage"}}, {buffer: counts}],
		[MAP_BINDING, {texture: {sampleType: "unfilterable-float"}}, map.createView()],
		[SAMPLER_BINDING, {sampler: {type: "non-filtering"}}, device.createSampler({addressModeU: "repeat", addressModeV: "repeat"})],
	];
	const visibility = stages.FRAGMENT | stages.COMPUTE;
	const layout = device.createBindGroupLayout({entries: bindings.map(([binding, kind]) => ({binding, visibility, ...kind}))});
	const group = device.createBindGroup({layout, entries: bindings.map(([binding, , resource]) => ({binding, resource}))});
	return {layout: device.createPipelineLayout({bindGroupLayouts: [layout]}), group};
}

/** Runs one job, and returns a buffer with its rows of cells from the top down, and then its counts. */
function run([kind, listAt, matrixAt, vertex, name]) {
	const cells = makeBuffer(CELLS * 16, bufferUsage.STORAGE | bufferUsage.COPY_SRC);
	const counts = makeBuffer(CELLS * 4, bufferUsage.STORAGE | bufferUsage.COPY_SRC);
	const copy = makeBuffer((SIDE + 1) * ROW_SIZE, bufferUsage.MAP_READ);
	const {layout, group} = bind(Number(listAt), Number(matrixAt), cells, counts);
	const commands = device.createCommandEncoder();
	if (kind !== "f") {
		const pass = commands.beginComputePass();
		pass.setPipeline(device.createComputePipeline({layout, compute: {module: load(name)}}));
		pass.setBindGroup(0, group);
		pass.dispatchWorkgroups(1);
		pass.end();
		for (let row = 0; row < SIDE; row++)
			commands.copyBufferToBuffer(cells, row * SIDE * 16, copy, (SIDE - 1 - row) * ROW_SIZE, SIDE * 16);
	} else {
		const target = makeTexture(textureUsage.RENDER_ATTACHMENT | textureUsage.COPY_SRC);
		const pass = commands.beginRenderPass({colorAttachments: [{view: target.createView(), loadOp: "clear", storeOp: "store"}]});
		const fragment = {module: load(name), targets: [{format: "rgba32float"}]};
		pass.setPipeline(device.createRenderPipeline({layout, vertex: {module: load(vertex)}, fragment}));
		pass.setBindGroup(0, group);
		pass.draw(3);
		pass.end();
		commands.copyTextureToBuffer({texture: target}, {buffer: copy, bytesPerRow: ROW_SIZE}, [SIDE, SIDE]);
	}
	commands.copyBufferToBuffer(counts, 0, copy, SIDE * ROW_SIZE, CELLS * 4);
	device.queue.submit([commands.finish()]);
	return copy;
}

if (mode === "validate") {
	for (const name of names)
		await checked(name, () => load(name));
} else {
	const results = [];
	for (const line of fs.readFileSync(0, "utf8").trim().split("\n")) {
		const job = line.split(" ");
		const copy = await checked(job.at(-1), () => run(job));
		await copy.mapAsync(mapMode.READ);
		const bytes = Buffer.from(new Uint8Array(copy.getMappedRange()).slice());
		for (let row = SIDE - 1; row >= 0; row--)
			results.push(bytes.subarray(row * ROW_SIZE, row * ROW_SIZE + SIDE * 16));
		results.push(bytes.subarray(SIDE * ROW_SIZE, SIDE * ROW_SIZE + CELLS * 4));
	}
	fs.writeFileSync(mode, Buffer.concat(results));
}
process.exit(0); // Dawn would keep Node alive
