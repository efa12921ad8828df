;;; Runs inside Emacs, on a file in which `Client' may crash.  -*- lexical-binding: t -*-

(require 'flymake)

(defun wait-for (what condition)
  (let ((deadline (time-add nil 60)))
    (while (not (funcall condition))
      (when (time-less-p deadline nil)
        (error "Timed out waiting for %s" what))
      (flymake-start nil t)
      (accept-process-output nil 0.05))))

(find-file (pop command-line-args-left))
;; Eglot connects after the user's next command, and batch mode has no command loop.
(run-hooks 'post-command-hook)
(font-lock-ensure)
(princ (format "mode %s\n" major-mode))

(wait-for "a diagnostic" #'flymake-diagnostics)
(let* ((found (car (flymake-diagnostics)))
       (start (flymake-diagnostic-beg found))
       (end (flymake-diagnostic-end found)))
  (princ (format "error on `%s`\n" (buffer-substring-no-properties start end)))
  (advice-add 'completing-read :override
              (lambda (_prompt actions &rest _)
                (princ (format "picked %s\n" (caar actions)))
                (caar actions)))
  (goto-char start)
  (let ((last-nonmenu-event t))
    (call-interactively #'eglot-code-actions)))

;; Edits are sent when Emacs is idle, which it never is in batch mode, or when it saves.
(save-buffer)
(wait-for "the diagnostic to go" (lambda () (not (flymake-diagnostics))))
(princ "cleared\n")

(with-temp-buffer
  (delay-mode-hooks (scribble-protocol-mode))
  ;; As it is typed, each comment is open for a while.
  (dolist (key (append "a (* one (* nested *) (*)\n // two *) b /* (* */ c // (*\n"
                       "d (*) line *) too\ne m(T) (**) f /* *) */ g" nil))
    (insert key)
    (syntax-propertize (point-max)))
  (goto-char (point-min))
  (princ "outside comments:")
  (while (progn (forward-comment (buffer-size)) (not (eobp)))
    (let ((start (point)))
      (skip-chars-forward "^ \n")
      (princ (concat " " (buffer-substring-no-properties start (point))))))
  (princ "\n"))
