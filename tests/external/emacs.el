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
