;;; eglot-test.el --- `flora lsp' with a real client  -*- lexical-binding: t -*-

;;; Code:

(require 'cl-lib)
(require 'eglot)
(require 'ert)
(require 'flora-mode)
(require 'flymake)

(defun eglot-test--wait-for (condition)
  "Return the first value of CONDITION that is not nil."
  (with-timeout (60 (ert-fail "The server has not answered"))
    (let (value)
      (while (not (setq value (funcall condition)))
        (accept-process-output nil 0.05))
      value)))

(defun eglot-test--with-server (action)
  "Call ACTION in the second file of a project, with the server running."
  (let ((default-directory (file-name-as-directory (make-temp-file "my rules" t)))
        (eglot-sync-connect 60)
        (eglot-autoreconnect nil))
    (write-region "ship[tons=>integer].\nferry::ship.\n" nil "schema.flr")
    (write-region "'🚢':ferry[tons->90].\nheavy(S) :- S.tons > 50.\n" nil "fleet.flr")
    (with-current-buffer (find-file-noselect "fleet.flr")
      (let ((server (apply #'eglot--connect (eglot--guess-contact))))
        (unwind-protect (funcall action)
          (eglot-shutdown server)
          (set-buffer-modified-p nil)
          (delete-directory default-directory t)
          (kill-buffer))))))

(defun eglot-test--places (items)
  "Return the file and the line of each of the xref ITEMS."
  (mapcar (lambda (item)
            (let ((location (xref-item-location item)))
              (list (file-name-nondirectory (xref-location-group location))
                    (xref-location-line location))))
          items))

(ert-deftest eglot-test-navigation ()
  (eglot-test--with-server
   (lambda ()
     (search-forward "fer")
     (should (equal (eglot-test--places (xref-backend-definitions 'eglot "ferry"))
                    '(("schema.flr" 2))))
     (search-forward "to")
     (should (equal (eglot-test--places (xref-backend-references 'eglot "tons"))
                    '(("fleet.flr" 1) ("fleet.flr" 2) ("schema.flr" 1))))
     (let (shown)
       (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown text)))
       (set-window-buffer nil (current-buffer))
       (should (string-search "ship[tons=>integer]" (eglot-test--wait-for (lambda () shown)))))
     (should (member "heavy/1" (flatten-tree (eglot-imenu)))))))

(ert-deftest eglot-test-typing ()
  (eglot-test--with-server
   (lambda ()
     (goto-char (point-max))
     (insert "?- X:fer")
     (completion-at-point)
     (should (looking-back "X:ferry" nil))
     (insert "[tons->")
     (eglot--signal-textDocument/didChange)
     (let ((marks (eglot-test--wait-for
                   (lambda () (flymake-start) (flymake-diagnostics)))))
       (should (eq (flymake-diagnostic-type (car marks)) 'eglot-error))
       (should (= (line-number-at-pos (flymake-diagnostic-beg (car marks))) 3))))))

;;; eglot-test.el ends here
