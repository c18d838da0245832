" Colours for Skel. Neovim 0.9 and later add the server's, which tell names apart by their meaning.

if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "skel"

syntax iskeyword @,48-57,_,'
syntax sync fromstart

syntax keyword skelKeyword type val binder let rec in branch or otherwise end match with as
syntax keyword skelKeyword if then else when not fail fails open require
syntax keyword skelBoolean true false
syntax match skelKeyword /^\(syntax\|token\|binding\|context\|language\|test\|generator\)\>/
syntax match skelConstructor /\<[A-Z]\k*/
syntax match skelNumber /\<\d[0-9_]*\(\.\d[0-9_]*\)\=\([eE][-+]\=\d\+\)\=/
syntax region skelString start=/"/ skip=/\\./ end=/"\|$/
syntax region skelQuote start=/`/ skip=/\$[$`]/ end=/`/ contains=skelHole
syntax region skelHole start=/\$\(\.\.\.\)\={/ end=/}/ contained contains=TOP
syntax region skelComment start=/(\*/ end=/\*)/ contains=skelComment,skelLabel,@Spell
syntax match skelLabel /\((\*\*\s*\)\@8<=\[[^]a-z ][^] ]*\]/ contained

highlight default link skelKeyword Keyword
highlight default link skelBoolean Boolean
highlight default link skelConstructor Constant
highlight default link skelNumber Number
highlight default link skelString String
highlight default link skelQuote Special
highlight default link skelComment Comment
highlight default link skelLabel Label
