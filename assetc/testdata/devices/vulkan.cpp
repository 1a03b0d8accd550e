// Runs jobs on Vulkan with bgfx's bindings. Any error of the validation layer ends it.
#include <vulkan/vulkan.h>

#include "job.h"

#define MUST(call) need((call) == VK_SUCCESS, #call)
#define INFO(type, name, tag) type name = {VK_STRUCTURE_TYPE_##tag}

enum { RESOURCE_SHIFT = 2, SAMPLER_SHIFT = 18 };
static const VkFormat FORMAT = VK_FORMAT_R32G32B32A32_SFLOAT;

struct Buffer {
	VkDescriptorBufferInfo info;
	void *memory;
};

struct Image {
	VkImage image;
	VkImageView view;
};

static VkDevice device;
static VkQueue queue;
static VkCommandBuffer commands;
static Buffer block, cells, counts;
static Image target, map;
static VkRenderPass pass;
static VkFramebuffer framebuffer;
static VkPipelineLayout layout;
static VkDescriptorSet set;

static VkBool32 report(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT, const VkDebugUtilsMessengerCallbackDataEXT *data, void *) {
	need(false, data->pMessage);
	return false;
}

static VkPhysicalDevice findSoftwareDevice() {
	const char *layer = "VK_LAYER_KHRONOS_validation", *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
	INFO(VkInstanceCreateInfo, info, INSTANCE_CREATE_INFO);
	info.enabledLayerCount = info.enabledExtensionCount = 1;
	info.ppEnabledLayerNames = &layer;
	info.ppEnabledExtensionNames = &extension;
	VkInstance instance;
	MUST(vkCreateInstance(&info, nullptr, &instance));
	INFO(VkDebugUtilsMessengerCreateInfoEXT, listener, DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
	listener.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
	listener.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
	listener.pfnUserCallback = report;
	VkDebugUtilsMessengerEXT messenger;
	auto listen = (PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT");
	MUST(listen(instance, &listener, nullptr, &messenger));
	VkPhysicalDevice all[16];
	uint32_t count = 16;
	MUST(vkEnumeratePhysicalDevices(instance, &count, all));
	for (uint32_t i = 0; i < count; i++) {
		VkPhysicalDeviceProperties properties;
		vkGetPhysicalDeviceProperties(all[i], &properties);
		if (properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU)
			return all[i];
	}
	need(false, "there is no software device");
	return nullptr;
}

static void openDevice() {
	const float priority = 1;
	INFO(VkDeviceQueueCreateInfo, queues, DEVICE_QUEUE_CREATE_INFO);
	queues.queueCount = 1;
	queues.pQueuePriorities = &priority;
	VkPhysicalDevice physical = findSoftwareDevice();
	VkPhysicalDeviceFeatures features;
	vkGetPhysicalDeviceFeatures(physical, &features);
	INFO(VkDeviceCreateInfo, info, DEVICE_CREATE_INFO);
	info.queueCreateInfoCount = 1;
	info.pQueueCreateInfos = &queues;
	info.pEnabledFeatures = &features;
	MUST(vkCreateDevice(physical, &info, nullptr, &device));
	vkGetDeviceQueue(device, 0, 0, &queue);
	INFO(VkCommandPoolCreateInfo, pool, COMMAND_POOL_CREATE_INFO);
	pool.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
	INFO(VkCommandBufferAllocateInfo, one, COMMAND_BUFFER_ALLOCATE_INFO);
	one.commandBufferCount = 1;
	MUST(vkCreateCommandPool(device, &pool, nullptr, &one.commandPool));
	MUST(vkAllocateCommandBuffers(device, &one, &commands));
}

// A software device has one kind of memory, which the host can see.
static VkDeviceMemory allocate(const VkMemoryRequirements &needs) {
	INFO(VkMemoryAllocateInfo, info, MEMORY_ALLOCATE_INFO);
	info.allocationSize = needs.size;
	VkDeviceMemory memory;
	MUST(vkAllocateMemory(device, &info, nullptr, &memory));
	return memory;
}

static Buffer makeBuffer(VkDeviceSize size) {
	INFO(VkBufferCreateInfo, info, BUFFER_CREATE_INFO);
	info.size = size;
	info.usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
	Buffer buffer = {{nullptr, 0, size}};
	MUST(vkCreateBuffer(device, &info, nullptr, &buffer.info.buffer));
	VkMemoryRequirements needs;
	vkGetBufferMemoryRequirements(device, buffer.info.buffer, &needs);
	VkDeviceMemory memory = allocate(needs);
	MUST(vkBindBufferMemory(device, buffer.info.buffer, memory, 0));
	MUST(vkMapMemory(device, memory, 0, size, 0, &buffer.memory));
	return buffer;
}

static const VkImageSubresourceRange wholeImage = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
static const VkBufferImageCopy wholeCopy = {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {SIDE, SIDE, 1}};

static Image makeImage(VkImageUsageFlags usage) {
	INFO(VkImageCreateInfo, info, IMAGE_CREATE_INFO);
	info.imageType = VK_IMAGE_TYPE_2D;
	info.format = FORMAT;
	info.extent = {SIDE, SIDE, 1};
	info.mipLevels = info.arrayLayers = 1;
	info.samples = VK_SAMPLE_COUNT_1_BIT;
	info.usage = usage;
	Image image;
	MUST(vkCreateImage(device, &info, nullptr, &image.image));
	VkMemoryRequirements needs;
	vkGetImageMemoryRequirements(device, image.image, &needs);
	MUST(vkBindImageMemory(device, image.image, allocate(needs), 0));
	INFO(VkImageViewCreateInfo, view, IMAGE_VIEW_CREATE_INFO);
	view.image = image.image;
	view.viewType = VK_IMAGE_VIEW_TYPE_2D;
	view.format = FORMAT;
	view.subresourceRange = wholeImage;
	MUST(vkCreateImageView(device, &view, nullptr, &image.view));
	return image;
}

static void begin() {
	INFO(VkCommandBufferBeginInfo, info, COMMAND_BUFFER_BEGIN_INFO);
	MUST(vkBeginCommandBuffer(commands, &info));
}

static void submit() {
	MUST(vkEndCommandBuffer(commands));
	INFO(VkSubmitInfo, info, SUBMIT_INFO);
	info.commandBufferCount = 1;
	info.pCommandBuffers = &commands;
	MUST(vkQueueSubmit(queue, 1, &info, nullptr));
	MUST(vkQueueWaitIdle(queue));
}

static void makeMap() {
	map = makeImage(VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
	memcpy(cells.memory, inputs.texels, sizeof inputs.texels);
	INFO(VkImageMemoryBarrier, barrier, IMAGE_MEMORY_BARRIER);
	barrier.newLayout = VK_IMAGE_LAYOUT_GENERAL;
	barrier.image = map.image;
	barrier.subresourceRange = wholeImage;
	begin();
	vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 1, &barrier);
	vkCmdCopyBufferToImage(commands, cells.info.buffer, map.image, VK_IMAGE_LAYOUT_GENERAL, 1, &wholeCopy);
	submit();
}

static void makeTarget() {
	target = makeImage(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
	VkAttachmentDescription colour = {0, FORMAT, VK_SAMPLE_COUNT_1_BIT, VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_STORE,
		VK_ATTACHMENT_LOAD_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_DONT_CARE, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL};
	VkAttachmentReference reference = {0, VK_IMAGE_LAYOUT_GENERAL};
	VkSubpassDescription subpass = {};
	subpass.colorAttachmentCount = 1;
	subpass.pColorAttachments = &reference;
	VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &colour, 1, &subpass};
	MUST(vkCreateRenderPass(device, &info, nullptr, &pass));
	VkFramebufferCreateInfo frame = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &target.view, SIDE, SIDE, 1};
	MUST(vkCreateFramebuffer(device, &frame, nullptr, &framebuffer));
}

static void makeDescriptors() {
	INFO(VkSamplerCreateInfo, nearest, SAMPLER_CREATE_INFO);
	VkDescriptorImageInfo picture = {nullptr, map.view, VK_IMAGE_LAYOUT_GENERAL};
	MUST(vkCreateSampler(device, &nearest, nullptr, &picture.sampler));
	const struct {
		uint32_t binding;
		VkDescriptorType type;
		const Buffer *buffer;
	} rows[] = {
		{0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, &block},
		{1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, &block},
		{RESOURCE_SHIFT + RESULT_STAGE, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, &cells},
		{RESOURCE_SHIFT + COUNTS_STAGE, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, &counts},
		{RESOURCE_SHIFT + MAP_STAGE, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &block},
		{SAMPLER_SHIFT + MAP_STAGE, VK_DESCRIPTOR_TYPE_SAMPLER, &block},
	};
	enum { ROWS = sizeof rows / sizeof *rows };
	VkDescriptorSetLayoutBinding bindings[ROWS];
	VkDescriptorPoolSize sizes[ROWS];
	for (int i = 0; i < ROWS; i++) {
		bindings[i] = {rows[i].binding, rows[i].type, 1, VK_SHADER_STAGE_ALL};
		sizes[i] = {rows[i].type, 1};
	}
	VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, ROWS, bindings};
	VkDescriptorSetLayout setLayout;
	MUST(vkCreateDescriptorSetLayout(device, &info, nullptr, &setLayout));
	VkPipelineLayoutCreateInfo whole = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &setLayout};
	MUST(vkCreatePipelineLayout(device, &whole, nullptr, &layout));
	VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, ROWS, sizes};
	VkDescriptorSetAllocateInfo one = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, nullptr, 1, &setLayout};
	MUST(vkCreateDescriptorPool(device, &pool, nullptr, &one.descriptorPool));
	MUST(vkAllocateDescriptorSets(device, &one, &set));
	for (const auto &row : rows) {
		VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, row.binding, 0, 1, row.type, &picture, &row.buffer->info};
		vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
	}
}

static VkPipelineShaderStageCreateInfo stage(VkShaderStageFlagBits kind, const Code &code) {
	VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size, (const uint32_t *)code.bytes};
	VkPipelineShaderStageCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, kind, nullptr, "main"};
	MUST(vkCreateShaderModule(device, &module, nullptr, &info.module));
	return info;
}

static VkPipeline dispatch() {
	VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0, stage(VK_SHADER_STAGE_COMPUTE_BIT, job.main), layout};
	VkPipeline pipeline;
	MUST(vkCreateComputePipelines(device, nullptr, 1, &info, nullptr, &pipeline));
	vkDestroyShaderModule(device, info.stage.module, nullptr);
	vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
	vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set, 0, nullptr);
	vkCmdDispatch(commands, 1, 1, 1);
	return pipeline;
}

static VkPipeline draw() {
	const VkPipelineShaderStageCreateInfo stages[] = {stage(VK_SHADER_STAGE_VERTEX_BIT, job.vertex), stage(VK_SHADER_STAGE_FRAGMENT_BIT, job.main)};
	const VkViewport viewport = {0, 0, SIDE, SIDE, 0, 1};
	const VkRect2D area = {{}, {SIDE, SIDE}};
	INFO(VkPipelineVertexInputStateCreateInfo, vertices, PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO);
	INFO(VkPipelineInputAssemblyStateCreateInfo, assembly, PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO);
	assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
	VkPipelineViewportStateCreateInfo view = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &area};
	INFO(VkPipelineRasterizationStateCreateInfo, raster, PIPELINE_RASTERIZATION_STATE_CREATE_INFO);
	raster.lineWidth = 1;
	INFO(VkPipelineMultisampleStateCreateInfo, samples, PIPELINE_MULTISAMPLE_STATE_CREATE_INFO);
	samples.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
	VkPipelineColorBlendAttachmentState opaque = {};
	opaque.colorWriteMask = 15;
	INFO(VkPipelineColorBlendStateCreateInfo, blend, PIPELINE_COLOR_BLEND_STATE_CREATE_INFO);
	blend.attachmentCount = 1;
	blend.pAttachments = &opaque;
	VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, nullptr, 0, 2, stages,
		&vertices, &assembly, nullptr, &view, &raster, &samples, nullptr, &blend, nullptr, layout, pass};
	VkPipeline pipeline;
	MUST(vkCreateGraphicsPipelines(device, nullptr, 1, &info, nullptr, &pipeline));
	for (const auto &each : stages)
		vkDestroyShaderModule(device, each.module, nullptr);
	const VkClearValue black = {};
	VkRenderPassBeginInfo start = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, area, 1, &black};
	vkCmdBeginRenderPass(commands, &start, VK_SUBPASS_CONTENTS_INLINE);
	vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
	vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &set, 0, nullptr);
	vkCmdDraw(commands, 3, 1, 0, 0);
	vkCmdEndRenderPass(commands);
	vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 0, nullptr);
	vkCmdCopyImageToBuffer(commands, target.image, VK_IMAGE_LAYOUT_GENERAL, cells.info.buffer, 1, &wholeCopy);
	return pipeline;
}

static void run(Result &result) {
	memcpy(block.memory, job.block, BLOCK_SIZE);
	memset(cells.memory, 0, sizeof result.cells);
	memset(counts.memory, 0, sizeof result.counts);
	begin();
	VkPipeline pipeline = job.isCompute ? dispatch() : draw();
	submit();
	vkDestroyPipeline(device, pipeline, nullptr);
	memcpy(result.cells, cells.memory, sizeof result.cells);
	memcpy(result.counts, counts.memory, sizeof result.counts);
}

int main(int, char **args) {
	openDevice();
	block = makeBuffer(BLOCK_SIZE);
	cells = makeBuffer(sizeof Result::cells);
	counts = makeBuffer(sizeof Result::counts);
	makeMap();
	makeTarget();
	makeDescriptors();
	return runJobs(args[1], run);
}
