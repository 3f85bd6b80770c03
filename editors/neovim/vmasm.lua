-- For Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/.

-- Neovim's own file type `vmasm` is VAX assembly.
vim.filetype.add({ extension = { vm = "vm_assembly" } })

vim.api.nvim_create_autocmd("FileType", {
  pattern = "vm_assembly",
  command = [[setlocal commentstring=#\ %s comments=:# expandtab shiftwidth=4 softtabstop=4]],
})

vim.lsp.config("vmasm", {
  cmd = { "vmasm", "--lsp" },
  filetypes = { "vm_assembly", "vm_pp", "vm_pcode" },
  root_markers = { ".git" },
})
vim.lsp.enable("vmasm")
