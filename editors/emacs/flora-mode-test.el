;;; flora-mode-test.el --- Tests of the modes and the shell  -*- lexical-binding: t -*-

;;; Commentary:

;; The tests of the shell drive the `flora' on the PATH.

;;; Code:

(require 'cl-lib)
(require 'ert)
(require 'flora-mode)
(require 'pathlp-mode)

(defvar eglot-server-programs)

(defconst flora-test-folder (file-name-directory (macroexp-file-name)))

(defmacro flora-test-with-buffer (mode text &rest body)
  "Run BODY at the end of TEXT, in a buffer in MODE that takes the keys."
  (declare (indent 2))
  `(with-temp-buffer
     (switch-to-buffer (current-buffer))
     (funcall ,mode)
     (insert ,text)
     ,@body))

(defun flora-test-press (keys)
  "Type KEYS, which are written as for `kbd'."
  (execute-kbd-macro (kbd keys)))

(ert-deftest flora-files-get-their-modes ()
  (pcase-dolist (`(,name ,text ,mode)
                 '(("a.flr" "" flora-mode)
                   ("a.ppl" "" pathlp-mode)
                   ("script" "#!/usr/bin/env pathlp\n" pathlp-mode)))
    (with-temp-buffer
      (insert text)
      (let ((buffer-file-name name))
        (set-auto-mode))
      (should (eq major-mode mode)))))

(ert-deftest flora-eglot-is-told-the-command ()
  (require 'eglot)
  (let ((flora-program "/opt/flora")
        (entry (assoc '(flora-mode pathlp-mode) eglot-server-programs)))
    (should (equal (funcall (cdr entry) nil) '("/opt/flora" "lsp")))))

;;;; Highlighting

(defconst flora-test-kinds
  '((font-lock-builtin-face . builtin)
    (font-lock-comment-delimiter-face . comment)
    (font-lock-comment-face . comment)
    (font-lock-constant-face . number)
    (font-lock-doc-face . prolog)
    (font-lock-keyword-face . keyword)
    (font-lock-preprocessor-face . directive)
    (font-lock-string-face . string)
    (font-lock-type-face . relation)
    (font-lock-variable-name-face . variable)))

(defun flora-test-kind ()
  "Return the kind of token that the face at point stands for."
  (alist-get (get-text-property (point) 'face) flora-test-kinds))

(defun flora-test-marked (mode text)
  "Return TEXT with the highlighting of MODE written as «kind token»."
  (flora-test-with-buffer mode text
    (font-lock-ensure)
    (goto-char (point-min))
    (cl-loop until (eobp)
             concat (let ((start (point)) (kind (flora-test-kind)))
                      (while (and (not (eobp)) (eq kind (flora-test-kind)))
                        (forward-char))
                      (let ((run (buffer-substring-no-properties start (point))))
                        (if kind
                            (replace-regexp-in-string
                             "[^ \n]\\(?:.*[^ \n]\\)?" (format "«%s \\&»" kind) run t)
                          run))))))

(defun flora-test-highlights (mode marked)
  "Check that MODE highlights just what is MARKED."
  (let ((plain (replace-regexp-in-string "«[a-z]+ \\|»" "" marked)))
    (should (equal (split-string (flora-test-marked mode plain) "\n")
                   (split-string marked "\n")))))

(defun flora-test-sample (language)
  "Return the sample of LANGUAGE that all editors share."
  (with-temp-buffer
    (let ((coding-system-for-read 'utf-8))
      (insert-file-contents
       (expand-file-name (format "../highlighting/%s.txt" language) flora-test-folder)))
    (buffer-string)))

(ert-deftest flora-highlights-the-sample ()
  (flora-test-highlights #'flora-mode (flora-test-sample "flora")))

(ert-deftest pathlp-highlights-the-sample ()
  (flora-test-highlights #'pathlp-mode (flora-test-sample "pathlp")))

(ert-deftest pathlp-open-quote-spares-the-next-line ()
  (flora-test-highlights #'pathlp-mode "p('open);\nq(«variable ?x», «string 'a'»);"))

;;;; Indentation

(defun flora-test-indents (mode &rest lines)
  "Check that MODE indents LINES as they are, from too little and too much."
  (let ((text (mapconcat #'identity lines "\n")))
    (dolist (margin '("" "           "))
      (flora-test-with-buffer mode (replace-regexp-in-string "^ *\\([^ #\n]\\)"
                                                             (concat margin "\\1") text t)
        (let ((inhibit-message t))
          (indent-region (point-min) (point-max)))
        (should (equal (buffer-string) text))))))

(ert-deftest flora-indents-bodies ()
  (flora-test-indents
   #'flora-mode
   "K:hot :- % why."
   "    K[heat->H],"
   "    % A remark."
   "    H > 500.5."
   "warm(K) :- K.heat > 30, K =.."
   "           [_, 'a. b :- c'],"
   "           assert((a :- b)),"
   "           true. // done"
   "?- warm(K),"
   "   K:hot."
   "kiln:"
   "    oven."))

(ert-deftest flora-indents-brackets ()
  (flora-test-indents
   #'flora-mode
   "kiln[heat->16'ff;"
   "     fuel->>{gas,"
   "             wood}"
   "    ]."
   "kiln["
   "    name->'(';"
   "]."
   "p :-"
   "    (   a"
   "    ->  b,"
   "        c"
   "    ;   d"
   "    )."))

(ert-deftest flora-indents-comments ()
  (flora-test-indents #'flora-mode "/* One" "   two" " * three" " */" "a."))

(ert-deftest flora-leaves-quoted-lines-alone ()
  (flora-test-with-buffer #'flora-mode "p('a\n       b')."
    (indent-region (point-min) (point-max))
    (should (equal (buffer-string) "p('a\n       b')."))))

(ert-deftest flora-indents-after-a-stray-bracket ()
  (flora-test-indents #'flora-mode "p :- q)," "     r."))

(ert-deftest pathlp-indents ()
  (flora-test-indents
   #'pathlp-mode
   "#define few 1..3"
   "?b.old[?w] :- ?b.crew[?w], ?c = &;"
   "              , (a ; b),"
   "              ?c != &(;"
   "Rule !-"
   "    a.b[c,"
   "        d];"
   "`p(X) :- q(X).`"
   "??- a,"
   "    b;"
   "greeting --> hello,"
   "             name;"))

(ert-deftest flora-tab-indents-and-keeps-the-place ()
  (flora-test-with-buffer #'flora-mode "p :-\nq"
    (let ((flora-indent-offset 2))
      (flora-test-press "TAB ."))
    (should (equal (buffer-string) "p :-\n  q."))))

(ert-deftest flora-return-indents-only-if-electric ()
  (pcase-dolist (`(,flora-electric ,expected) '((nil "p :-\nq") (t "p :-\n    q")))
    (flora-test-with-buffer #'flora-mode "p :-"
      (flora-test-press "RET q")
      (should (equal (buffer-string) expected)))))

;;;; The shell

(defmacro flora-test-with-shell (text &rest body)
  "Run BODY in a new folder and a buffer of TEXT, and end the shell afterwards."
  (declare (indent 1))
  `(let* ((folder (file-name-as-directory (make-temp-file "flora-test-" t)))
          (default-directory folder)
          ;; The shell keeps its history in the home folder.
          (process-environment (cons (concat "HOME=" folder) process-environment))
          (kill-buffer-query-functions nil))
     (unwind-protect (flora-test-with-buffer #'flora-mode ,text ,@body)
       (when (get-buffer flora-shell-buffer-name)
         (kill-buffer flora-shell-buffer-name))
       (flora--delete-copies)
       (delete-directory folder t))))

(defvar-local flora-test-seen 1
  "The end of the output that a test has already matched.")

(defun flora-test-await (regexp)
  "Wait for new output that matches REGEXP, and return all up to its end."
  (with-current-buffer flora-shell-buffer-name
    (let ((unseen (lambda () (buffer-substring-no-properties flora-test-seen (point-max)))))
      (with-timeout (60 (ert-fail (list :awaited regexp :output (funcall unseen))))
        (while (not (save-excursion (goto-char flora-test-seen) (re-search-forward regexp nil t)))
          (accept-process-output nil 0.05))
        (buffer-substring-no-properties flora-test-seen (setq flora-test-seen (match-end 0)))))))

(defun flora-test-reply ()
  "Wait for the verdict of a query and the next prompt, and return the output."
  (flora-test-await "^\\(?:Yes\\|No\\)\\.\n\\(?:.*\n\\)*flora \\?- "))

(defun flora-test-values (query)
  "Return the values of X in the answers to QUERY."
  (flora-query query)
  (cl-loop for line in (split-string (flora-test-reply) "\n")
           when (string-prefix-p "X = " line) collect (substring line 4)))

(defun flora-test-area (fact)
  "Return `static' or `dynamic' for the area that has the FACT, or nil."
  (cond ((flora-test-values (format "retract(%s), X = 1" fact)) 'dynamic)
        ((flora-test-values (format "%s, X = 1" fact)) 'static)))

(defun flora-test-choose (item)
  "Choose the ITEM of the Flora menu."
  (let ((current-prefix-arg nil))
    (call-interactively (lookup-key flora-mode-map (vector 'menu-bar 'flora (intern item))))))

(defun flora-test-consults (command area)
  "Check that COMMAND, which is keys or a menu item, loads into AREA.
Return the places that it has loaded from."
  (flora-test-with-shell "k[from->buffer].\nk[from->region]."
    (write-region "k[from->file]." nil "k.flr" nil 'silent)
    (push-mark (line-beginning-position) t t)
    (cl-letf (((symbol-function 'read-file-name) (lambda (&rest _) "k.flr")))
      (if (string-prefix-p "C-" command)
          (flora-test-press command)
        (flora-test-choose command)))
    (flora-test-reply)
    (prog1 (flora-test-values "k[from->X]")
      (should (eq (flora-test-area "k[from->_]") area)))))

(ert-deftest flora-consults-by-key-and-by-menu ()
  (pcase-dolist (`(,command ,area . ,values)
                 '(("C-c C-f" static "file")
                   ("C-c C-b" static "buffer" "region")
                   ("C-c C-r" static "region")
                   ("C-u C-c C-f" dynamic "file")
                   ("C-u C-c C-b" dynamic "buffer" "region")
                   ("C-u C-c C-r" dynamic "region")
                   ("Consult File..." static "file")
                   ("Consult Buffer" static "buffer" "region")
                   ("Consult Region" static "region")
                   ("Consult File Dynamically..." dynamic "file")
                   ("Consult Buffer Dynamically" dynamic "buffer" "region")
                   ("Consult Region Dynamically" dynamic "region")))
    (ert-info (command)
      (should (equal (flora-test-consults command area) values)))))

(ert-deftest flora-menu-controls-the-shell ()
  (pcase-dolist (`(,item . ,command)
                 '((Query... . flora-query) (Run\ Flora . run-flora)
                   (Interrupt\ Flora . flora-interrupt) (Quit\ Flora . flora-quit)
                   (Restart\ Flora . flora-restart)))
    (should (eq (lookup-key flora-mode-map (vector 'menu-bar 'flora item)) command))))

(ert-deftest flora-consults-files-with-awkward-names ()
  (flora-test-with-shell ""
    (cl-loop for name in '("a b. c" "it's \"so\"" "back\\n\\" "100% été" "two\nlines\C-c1")
             for number from 1
             do (write-region (format "k[n->>%d]." number) nil (concat name ".flr") nil 'silent)
             do (flora-consult-file (concat name ".flr"))
             do (flora-test-reply))
    (should (equal (flora-test-values "k[n->>X]") '("1" "2" "3" "4" "5")))))

(ert-deftest flora-consulting-again-replaces ()
  (flora-test-with-shell "k[n->1]."
    (flora-consult-buffer)
    (flora-test-reply)
    (erase-buffer)
    (insert "k[n->2].")
    (flora-consult-buffer)
    (flora-test-reply)
    (should (equal (flora-test-values "k[n->X]") '("2")))))

(ert-deftest flora-offers-to-save-the-buffer ()
  (dolist (saves '(t nil))
    (flora-test-with-shell "k[n->1]."
      (set-visited-file-name "k.flr" t)
      (cl-letf (((symbol-function 'y-or-n-p) (lambda (_) saves)))
        (flora-consult-buffer))
      (set-buffer-modified-p nil)
      (should (eq (and (string-search "/k.flr'" (flora-test-reply)) t) saves))
      (should (eq (file-exists-p "k.flr") saves))
      (should (equal (flora-test-values "k[n->X]") '("1"))))))

(ert-deftest flora-region-errors-give-the-line-of-the-buffer ()
  (flora-test-with-shell "a.\nb.\nk[n->."
    (flora-consult-region (line-beginning-position) (point))
    (should (string-suffix-p ":3:" (flora-test-await "\\.flr:[0-9]+:")))))

(ert-deftest flora-region-imports-from-the-folder-of-the-shell ()
  (flora-test-with-shell ":- import p/1 from other.\nq(X) :- p(X)."
    (write-region ":- export p/1.\np(7)." nil "other.flr" nil 'silent)
    (flora-consult-buffer)
    (flora-test-reply)
    (should (equal (flora-test-values "q(X)") '("7")))))

(ert-deftest flora-shell-answers-what-is-typed ()
  (flora-test-with-shell ""
    (flora-test-press "C-c C-z")
    (should (eq major-mode 'flora-shell-mode))
    (execute-kbd-macro "X is\r")
    (flora-test-await "^ +| ")
    (execute-kbd-macro "6 * 7.\r")
    (should (string-prefix-p "6 * 7.\nX = 42\n\nYes.\n" (flora-test-reply)))))

(ert-deftest flora-query-keeps-a-draft ()
  (flora-test-with-shell ""
    (run-flora)
    (insert "half[typed")
    (should (equal (flora-test-values "X = 1. ") '("1")))
    (should (string-suffix-p "flora ?- half[typed" (buffer-string)))))

(defun flora-test-start-endless-query ()
  "Start a query that never ends, and wait until it runs."
  (flora-query "X is 6 * 7, writeln(X), flush_output, repeat, fail")
  (flora-test-await "^42$"))

(ert-deftest flora-interrupt-stops-the-query-only ()
  (flora-test-with-shell "k[n->1]."
    (flora-test-press "C-c C-b")
    (flora-test-reply)
    (flora-test-start-endless-query)
    (flora-test-press "C-c C-c")
    (flora-test-await "flora \\?- ")
    (should (equal (flora-test-values "k[n->X]") '("1")))))

(ert-deftest flora-interrupt-spares-an-idle-shell ()
  (flora-test-with-shell ""
    (flora-test-values "assert(k[n->1])")
    (flora-test-press "C-c C-c")
    (should (equal (flora-test-values "k[n->X]") '("1")))))

(ert-deftest flora-quit-lets-an-idle-shell-end-by-itself ()
  (flora-test-with-shell ""
    (flora-test-values "true")
    (let ((process (flora--running-process)))
      (flora-test-press "C-c C-d")
      (should (eq (process-status process) 'exit)))))

(ert-deftest flora-quit-ends-a-busy-shell ()
  (flora-test-with-shell ""
    (flora-test-start-endless-query)
    (flora-test-press "C-c C-d")
    (should-not (flora-running-p))))

(ert-deftest flora-restart-forgets ()
  (flora-test-with-shell "k[n->1]."
    (flora-test-press "C-c C-b")
    (flora-test-reply)
    (flora-test-press "C-c C-s")
    (should (flora-running-p))
    (should-not (flora-test-values "k[n->X]"))))

(ert-deftest flora-says-what-is-missing ()
  (flora-test-with-shell ""
    (should-error (flora-interrupt) :type 'user-error)
    (should-error (flora-quit) :type 'user-error)
    (let ((flora-program (expand-file-name "absent")))
      (should-error (run-flora) :type 'user-error))))

;;; flora-mode-test.el ends here
