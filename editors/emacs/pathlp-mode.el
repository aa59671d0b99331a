;;; pathlp-mode.el --- Major mode for PathLP  -*- lexical-binding: t -*-

;;; Commentary:

;; Highlights and indents .ppl files.

;;; Code:

(require 'flora-eglot)
(require 'flora-indent)

;;;; Syntax

(defvar pathlp-mode-syntax-table
  (let ((table (make-syntax-table)))
    (dolist (character (string-to-list "+-=<>&|$"))
      (modify-syntax-entry character "." table))
    (modify-syntax-entry ?' "\"" table)
    (modify-syntax-entry ?` "\"" table)
    (modify-syntax-entry ?% "<" table)
    (modify-syntax-entry ?\n ">" table)
    (modify-syntax-entry ?/ ". 14" table)
    (modify-syntax-entry ?* ". 23b" table)
    table))

(defun pathlp--set-syntax (position descriptor)
  "Give the character at POSITION the syntax DESCRIPTOR."
  (put-text-property position (1+ position)
                     'syntax-table (string-to-syntax descriptor)))

(defun pathlp--syntax-propertize (start end)
  "Mark what the syntax table gets wrong between START and END."
  (goto-char start)
  (while (and (< (point) end) (re-search-forward "[&\\'\"]\\|\\`#!" end t))
    (let ((from (match-beginning 0)))
      (unless (nth 8 (save-excursion (syntax-ppss from)))
        (pcase (char-after from)
          (?# (pathlp--set-syntax from "<"))
          ;; It escapes only in quotes.
          (?\\ (pathlp--set-syntax from "."))
          ;; &c is the code of any character.
          (?& (unless (eolp)
                (pathlp--set-syntax (point) "_")
                (forward-char)))
          ;; Quotes end on their line, so an open one must not colour the next.
          (opener (unless (looking-at-p
                           (format "\\(?:[^\\\n%c]\\|\\\\.\\)*%c" opener opener))
                    (pathlp--set-syntax from "."))))))))

(defun pathlp--in-directive-p ()
  "Return non-nil on a line of the preprocessor, or one that continues it."
  (save-excursion
    (beginning-of-line)
    (while (eq (char-before (1- (point))) ?\\)
      (forward-line -1))
    (looking-at-p "[ \t]*#")))

(defun pathlp--sentence-end-p ()
  "Return non-nil after a `;', a clause of Prolog or a directive."
  (or (looking-back "\\(?:^\\|[^&]\\);\\|\\.[ \t]*`" (max (- (point) 8) (point-min)))
      (pathlp--in-directive-p)))

(defun pathlp-indent-line ()
  "Indent the current line, unless it is the preprocessor's."
  (interactive)
  (if (pathlp--in-directive-p) 'noindent (flora-indent-line)))

;;;; Highlighting

(defconst pathlp--neck-regexp (rx (or ":-" "??-" "?-" "!-" "-->" "->")))

(defconst pathlp-font-lock-keywords
  (rx-let ((token (&rest names) (seq symbol-start (group (or names)) symbol-end)))
    `((,(rx line-start (* blank) (group "#" (or "##" (+ alpha))))
       1 font-lock-preprocessor-face)
      (,(rx "&" nonl) . font-lock-constant-face)
      (,pathlp--neck-regexp . font-lock-type-face)
      (,(rx "?" (* (any alnum "_"))) . font-lock-variable-name-face)
      (,(rx symbol-start (+ digit) (? "." (+ digit))
            (? (any "eE") (? (any "+-")) (+ digit)))
       . font-lock-constant-face)
      (,(rx (token "and" "or" "not" "if" "then" "else" "is" "div" "mod" "rem" "xor"))
       . font-lock-keyword-face)
      (,(rx (token "_count" "_equal" "_ground" "_islist" "_pappend" "_plength"
                  "_pmember" "_prolog" "_size" "_var"))
       . font-lock-builtin-face)
      (,(rx (token "average" "bagof" "max" "min" "setof" "sum" "load" "loadnew"
                  "module" "newmodule" "pwrite" "pwriteln" "stable" "test")
            "(")
       1 font-lock-builtin-face)
      (,(rx (or ":=:" "::")) . font-lock-type-face)
      (,(rx (group ":") (not "=")) 1 font-lock-type-face))))

(defun pathlp--syntactic-face (state)
  "Return the face of the comment, quotes or Prolog that STATE is in."
  (pcase (nth 3 state)
    ('nil 'font-lock-comment-face)
    (?` 'font-lock-doc-face)
    (_ 'font-lock-string-face)))

;;;; The mode

(defvar pathlp-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "RET") #'flora-newline)
    map))

;;;###autoload
(define-derived-mode pathlp-mode prog-mode "PathLP"
  "Major mode for PathLP programs."
  :group 'flora
  (flora-indent-setup pathlp--neck-regexp #'pathlp--sentence-end-p)
  (setq-local comment-start "% "
              comment-start-skip "\\(?:%+\\|/\\*+\\)[ \t]*"
              indent-line-function #'pathlp-indent-line
              syntax-propertize-function #'pathlp--syntax-propertize
              font-lock-defaults
              '(pathlp-font-lock-keywords
                nil nil nil
                (font-lock-syntactic-face-function . pathlp--syntactic-face))))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.ppl\\'" . pathlp-mode))

;;;###autoload
(add-to-list 'interpreter-mode-alist '("pathlp" . pathlp-mode))

(provide 'pathlp-mode)
;;; pathlp-mode.el ends here
