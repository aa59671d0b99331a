;;; flora-mode.el --- Major mode for FLORA's F-logic  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Highlights and indents .flr files, and runs them in the FLORA shell.

;;; Code:

(require 'easymenu)
(require 'flora-eglot)
(require 'flora-indent)
(require 'flora-shell)

;;;; Syntax

(defvar flora-mode-syntax-table
  (let ((table (make-syntax-table)))
    ;; The backslash is among them, as only doubling escapes a quote.
    (dolist (character (string-to-list "+-=<>&|$\\"))
      (modify-syntax-entry character "." table))
    (modify-syntax-entry ?' "\"" table)
    (modify-syntax-entry ?% "<" table)
    (modify-syntax-entry ?\n ">" table)
    (modify-syntax-entry ?/ ". 124" table)
    (modify-syntax-entry ?* ". 23b" table)
    table))

(defconst flora--syntax-propertize
  ;; The quote of 16'ff opens nothing.
  (syntax-propertize-rules ("\\_<[0-9][0-9_]*\\('\\)[[:alnum:]]" (1 "_"))))

(defun flora--sentence-end-p ()
  "Return non-nil after a full stop, as opposed to a path's dot or `=..'."
  (and (eq (char-before) ?.)
       (not (eq (char-before (1- (point))) ?.))
       (looking-at-p "[ \t\n\r\f%]\\|/[/*]\\|\\'")))

;;;; Highlighting

(defconst flora-font-lock-keywords
  (rx-let ((token (&rest names) (seq symbol-start (group (or names)) symbol-end))
           (digits (seq digit (* (any digit "_")))))
    `((,(rx symbol-start (any upper "_") (* (any alnum "_")))
       . font-lock-variable-name-face)
      (,(rx symbol-start digits
            (or (seq "'" (+ (any alnum "_")))
                (seq (? "." digits) (? (any "eE") (? (any "+-")) digits))))
       . font-lock-constant-face)
      (,(rx line-start (* blank) ":-" (* blank)
            (token "arguments" "auto_table" "db_import" "dynamic" "eqlevel"
                  "export" "import" "index" "load_facts" "load_foreign"
                  "load_objects" "load_rdf" "prolog" "table"))
       1 font-lock-keyword-face)
      (,(rx (token "if" "then" "else" "not" "tnot" "is" "div" "mod" "rem" "xor"))
       . font-lock-keyword-face)
      ;; These are also common names of methods.
      (,(rx (token "as" "from" "in") (+ blank) (any alnum "_'"))
       1 font-lock-keyword-face)
      (,(rx (token "avg" "collectbag" "collectset" "count" "max" "min" "sum") "{")
       1 font-lock-builtin-face)
      (,(rx (token "assert" "asserta" "assertz" "retract" "retractall" "erase"
                  "eraseall" "ins" "del" "flload" "flconsult" "flcompile"
                  "dynload" "dynconsult" "dyncompile")
            "(")
       1 font-lock-builtin-face)
      (,(rx (or ":=:" ":-" "?-" "::" (seq (? "*") (any "-=") ">" (? ">"))))
       . font-lock-type-face)
      (,(rx (group ":") (not "=")) 1 font-lock-type-face))))

;;;; Keys and the menu

(defvar flora-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "RET") #'flora-newline)
    (define-key map (kbd "C-c C-f") #'flora-consult-file)
    (define-key map (kbd "C-c C-b") #'flora-consult-buffer)
    (define-key map (kbd "C-c C-r") #'flora-consult-region)
    (define-key map (kbd "C-c C-q") #'flora-query)
    (define-key map (kbd "C-c C-z") #'run-flora)
    (define-key map (kbd "C-c C-c") #'flora-interrupt)
    (define-key map (kbd "C-c C-d") #'flora-quit)
    (define-key map (kbd "C-c C-s") #'flora-restart)
    map))

(defun flora--call-with-prefix (command)
  "Call COMMAND as if a prefix argument had been typed."
  (let ((current-prefix-arg '(4)))
    (call-interactively command)))

(easy-menu-define flora-menu flora-mode-map
  "The menu of `flora-mode'."
  '("Flora"
    ["Consult File..." flora-consult-file]
    ["Consult Buffer" flora-consult-buffer]
    ["Consult Region" flora-consult-region :active mark-active]
    "--"
    ["Consult File Dynamically..." (flora--call-with-prefix 'flora-consult-file)
     :keys "C-u \\[flora-consult-file]"]
    ["Consult Buffer Dynamically" (flora--call-with-prefix 'flora-consult-buffer)
     :keys "C-u \\[flora-consult-buffer]"]
    ["Consult Region Dynamically" (flora--call-with-prefix 'flora-consult-region)
     :keys "C-u \\[flora-consult-region]" :active mark-active]
    "--"
    ["Query..." flora-query]
    ["Run Flora" run-flora]
    ["Interrupt Flora" flora-interrupt :active (flora-running-p)]
    ["Quit Flora" flora-quit :active (flora-running-p)]
    ["Restart Flora" flora-restart]))

;;;###autoload
(define-derived-mode flora-mode prog-mode "Flora"
  "Major mode for F-logic programs in FLORA.

\\{flora-mode-map}"
  :group 'flora
  (setq-local comment-start "% "
              comment-start-skip "\\(?:%+\\|//+\\|/\\*+\\)[ \t]*"
              syntax-propertize-function flora--syntax-propertize
              font-lock-defaults '(flora-font-lock-keywords))
  (flora-indent-setup "[:?]-" #'flora--sentence-end-p))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.flr\\'" . flora-mode))

(provide 'flora-mode)
;;; flora-mode.el ends here
