autocmd BufNewFile,BufRead *.skel,*.sk set filetype=skel
