;;; scribble.el --- Scribble protocols, checked by mpst-lsp  -*- lexical-binding: t -*-

(require 'eglot)

(defun scribble-protocol--skip-comment (opener)
  "Move past the comment whose OPENER is just before point.  Return nil if it has no end."
  (pcase opener
    ("/*" (search-forward "*/" nil 'move))
    ("(*" (let ((depth 1))
            (while (and (> depth 0) (re-search-forward "(\\*)?\\|\\*)" nil 'move))
              (setq depth (+ depth (pcase (match-string 0) ("(*" 1) ("*)" -1) (_ 0)))))
            (zerop depth)))
    (_ (search-forward "\n" nil 'move))))

(defun scribble-protocol--fence (position)
  "Let the character at POSITION start or end a comment."
  (put-text-property position (1+ position) 'syntax-table (string-to-syntax "!")))

(defun scribble-protocol--mark-comments (start end)
  "Mark the comments from START to END.  A syntax table cannot hold all four kinds."
  (goto-char (or (nth 8 (syntax-ppss start)) start))
  (while (and (< (point) end)
              (re-search-forward "\"[^\"\n]*\"\\|\\(/[/*]\\|(\\*)?\\)" end t))
    (when-let* ((opener (match-string 1)))
      (scribble-protocol--fence (match-beginning 1))
      (when (scribble-protocol--skip-comment opener)
        (scribble-protocol--fence (1- (point)))))))

(define-derived-mode scribble-protocol-mode prog-mode "Scribble"
  "Major mode for Scribble protocols."
  (modify-syntax-entry ?_ "w")
  (setq-local syntax-propertize-function #'scribble-protocol--mark-comments)
  (setq-local parse-sexp-lookup-properties t)
  (setq-local comment-start "// ")
  (setq font-lock-defaults
        `((,(regexp-opt '("module" "import" "as" "type" "data" "sig" "aux" "global" "local"
                          "protocol" "reliable" "passive" "role" "self" "projects" "from" "to"
                          "choice" "at" "or" "rec" "continue" "do")
                        'words)
           ;; The words of rules, families and dialects are keywords only before what they need.
           ("\\<\\(rule\\)\\s-+\\(\\w+\\)"
            (1 (unless (member (match-string 2) '("from" "to")) 'font-lock-keyword-face))
            (,(concat (regexp-opt '("never" "only" "after" "with" "leads" "most" "once" "times"
                                    "late" "timeout")
                                  'words)
                      "\\(?:[^(]\\|$\\)")
             (ignore (goto-char (match-end 1))) nil (1 font-lock-keyword-face)))
           ("\\<\\(if\\)\\>[^;\n]*{"
            (1 font-lock-keyword-face)
            ("\\<\\(not\\|and\\|count\\|late\\|timeout\\)\\(?:\\s-\\|(\\<\\)"
             (ignore (goto-char (match-end 1))) nil (1 font-lock-keyword-face)))
           ("\\<\\(else\\)\\s-*\\(?:{\\|if\\>\\)" 1 font-lock-keyword-face)
           ("\\<\\(foreach\\|retry\\)\\>[^;\n]*{" 1 font-lock-keyword-face)
           ("\\<\\(select\\)\\s-+at\\>" 1 font-lock-keyword-face)
           ("\\<or\\s-+\\(timeout\\|on\\)\\>" 1 font-lock-keyword-face)
           ("\\<\\(par\\|and\\|with\\|interruptible\\)\\s-*{" 1 font-lock-keyword-face)
           ("\\<\\(within\\)\\s-*\\[" 1 font-lock-keyword-face)
           (,(concat (regexp-opt '("const" "explicit" "timed" "nested" "new" "connect" "disconnect"
                                   "call" "calls" "returning" "initiates" "using" "by")
                                 'words)
                     "\\s-+\\(\\w+\\)")
            (1 (unless (member (match-string 2) '("from" "to")) 'font-lock-keyword-face)))
           ("\\<crash\\>" . font-lock-warning-face)))))

(add-to-list 'auto-mode-alist '("\\.\\(nu\\)?scr\\'" . scribble-protocol-mode))
(add-to-list 'eglot-server-programs '(scribble-protocol-mode "mpst-lsp"))
(add-hook 'scribble-protocol-mode-hook #'eglot-ensure)
