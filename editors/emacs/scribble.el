;;; scribble.el --- Scribble protocols, checked by mpst-lsp  -*- lexical-binding: t -*-

(require 'eglot)

(define-derived-mode scribble-protocol-mode prog-mode "Scribble"
  "Major mode for Scribble protocols."
  (modify-syntax-entry ?/ ". 124b")
  (modify-syntax-entry ?* ". 23")
  (modify-syntax-entry ?\n "> b")
  (modify-syntax-entry ?_ "w")
  (setq-local comment-start "// ")
  (setq font-lock-defaults
        `((,(regexp-opt '("module" "import" "as" "type" "data" "sig" "aux" "global" "local"
                          "protocol" "reliable" "passive" "role" "self" "projects" "from" "to"
                          "choice" "at" "or" "rec" "continue" "do")
                        'words)
           ("\\<crash\\>" . font-lock-warning-face)))))

(add-to-list 'auto-mode-alist '("\\.\\(nu\\)?scr\\'" . scribble-protocol-mode))
(add-to-list 'eglot-server-programs '(scribble-protocol-mode "mpst-lsp"))
(add-hook 'scribble-protocol-mode-hook #'eglot-ensure)
