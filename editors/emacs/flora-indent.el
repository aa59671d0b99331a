;;; flora-indent.el --- Indentation for FLORA and PathLP  -*- lexical-binding: t -*-

;;; Commentary:

;; Both languages are made of sentences with a neck, such as `:-', and
;; nested brackets.  A mode only says how its necks and its ends look.

;;; Code:

(defcustom flora-indent-offset 4
  "The indentation of a line that has nothing to line up with."
  :type 'integer
  :safe #'natnump
  :group 'flora)

(defcustom flora-electric nil
  "Non-nil means that the return key indents the new line."
  :type 'boolean
  :safe #'booleanp
  :group 'flora)

(defvar-local flora-indent-neck-regexp nil
  "Matches a symbol that the body of a sentence follows.")

(defvar-local flora-indent-sentence-end-function nil
  "Says whether a sentence ends at point, which is outside all brackets.")

(defun flora-indent--code-column (position)
  "Return the column of the code after POSITION, if its line has any."
  (save-excursion
    (goto-char position)
    (let ((line-end (line-end-position)))
      (forward-comment (buffer-size))
      (and (< (point) line-end) (current-column)))))

(defun flora-indent--in-comment (start)
  "Return the column for a line of the comment that opens at START."
  (let ((has-star (eq (char-after) ?*)))
    (goto-char start)
    (+ (current-column) (if has-star 1 3))))

(defun flora-indent--in-brackets (opener)
  "Return the column for a line inside the bracket at OPENER."
  (let ((closes (looking-at-p "\\s)"))
        (branches (looking-at-p ";\\|->"))
        (first-item (flora-indent--code-column (1+ opener))))
    (goto-char opener)
    (cond ((not first-item)
           (+ (current-indentation) (if closes 0 flora-indent-offset)))
          ((or closes branches) (current-column))
          (t first-item))))

(defun flora-indent--step-back ()
  "Move to the end of the code before point.
Return nil if that is not part of the same sentence."
  (forward-comment (- (buffer-size)))
  (not (or (bobp) (funcall flora-indent-sentence-end-function))))

(defun flora-indent--in-sentence ()
  "Return the column for a line outside all brackets."
  (let (continues neck-end)
    (while (flora-indent--step-back)
      (setq continues t)
      (if (save-excursion (backward-char) (looking-at-p "\\s)\\|\\s\""))
          ;; A stray closer has no opener to go back to.
          (condition-case nil (backward-sexp) (scan-error (backward-char)))
        (backward-char)
        ;; Going backwards, the last one that is seen is the sentence's own.
        (when (looking-at flora-indent-neck-regexp)
          (setq neck-end (match-end 0)))))
    (cond ((not continues) 0)
          ((and neck-end (flora-indent--code-column neck-end)))
          (t flora-indent-offset))))

(defun flora-indent--column ()
  "Return the column for the current line, or nil to leave it alone."
  (save-excursion
    (back-to-indentation)
    (let ((state (syntax-ppss)))
      (cond ((nth 3 state) nil)
            ((nth 4 state) (flora-indent--in-comment (nth 8 state)))
            ((nth 1 state) (flora-indent--in-brackets (nth 1 state)))
            (t (flora-indent--in-sentence))))))

(defun flora-indent-line ()
  "Indent the current line of FLORA or PathLP."
  (interactive)
  (let ((column (flora-indent--column)))
    (cond ((not column) 'noindent)
          ((<= (current-column) (current-indentation)) (indent-line-to column))
          (t (save-excursion (indent-line-to column))))))

(defun flora-newline (count)
  "Insert COUNT line breaks, and indent if `flora-electric' is non-nil."
  (interactive "*p")
  (if flora-electric (newline-and-indent count) (newline count)))

(defun flora-indent-setup (neck-regexp sentence-end-function)
  "Indent this buffer by its NECK-REGEXP and SENTENCE-END-FUNCTION."
  (setq-local flora-indent-neck-regexp neck-regexp
              flora-indent-sentence-end-function sentence-end-function
              indent-line-function #'flora-indent-line
              indent-tabs-mode nil))

(provide 'flora-indent)
;;; flora-indent.el ends here
