;;; flora-eglot.el --- Tell Eglot about `flora lsp'  -*- lexical-binding: t -*-

;;; Commentary:

;; With this loaded, M-x eglot needs no configuration in `flora-mode' and
;; `pathlp-mode'.  Eglot itself is optional.

;;; Code:

(require 'flora-shell)

(defvar eglot-server-programs)

(defun flora-eglot-contact (&rest _)
  "Return the command of the language server."
  (list flora-program "lsp"))

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs
               '((flora-mode pathlp-mode) . flora-eglot-contact)))

(provide 'flora-eglot)
;;; flora-eglot.el ends here
