-- Starts `hpsc lsp` for shader files. Copy this into your init.lua; it needs Neovim 0.7 or later.
local command = { "hpsc", "lsp" } -- add your build's flags, such as "-I", "include"

local client
vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
	pattern = { "*.sc", "*.sh", "*varying.def", "*.hps", "*.hpsi" },
	callback = function()
		if vim.fn.getline(1):match("^#!") then
			return -- a shell script
		end
		vim.bo.filetype = vim.fn.expand("%:e"):match("^hps") and "jsonc" or "glsl"
		vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
		local config = { name = "hpsc", cmd = command, root_dir = vim.fn.getcwd() }
		if vim.lsp.start then
			vim.lsp.start(config)
		else
			client = client or vim.lsp.start_client(config)
			vim.lsp.buf_attach_client(0, client)
		end
	end,
})
