;;; flora-shell.el --- The FLORA shell in a buffer  -*- lexical-binding: t -*-

;;; Commentary:

;; `run-flora', and the commands that control the shell and load code into it.

;;; Code:

(require 'comint)

(defgroup flora nil
  "Editing and running FLORA and PathLP programs."
  :group 'languages)

(defcustom flora-program "flora"
  "The program of the shell and of the language server."
  :type 'string)

(defcustom flora-program-arguments nil
  "The arguments of the shell, such as (\"--timeout\" \"10\")."
  :type '(repeat string))

(defconst flora-shell-buffer-name "*flora*")

(defconst flora-shell-prompt-regexp "^\\(?:flora \\?- \\|\\?- \\| +| \\)"
  "Matches the prompts for F-logic, for Prolog and for a continued query.")

;;;; The process

(defvar flora-shell-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "C-c C-f") #'flora-consult-file)
    (define-key map (kbd "C-c C-c") #'flora-interrupt)
    (define-key map (kbd "C-c C-d") #'flora-quit)
    (define-key map (kbd "C-c C-s") #'flora-restart)
    (define-key map (kbd "TAB") #'completion-at-point)
    map))

(define-derived-mode flora-shell-mode comint-mode "Flora shell"
  "Major mode for talking to the FLORA shell."
  (setq-local comint-prompt-regexp flora-shell-prompt-regexp
              comint-prompt-read-only t))

(defun flora-running-p ()
  "Return non-nil if the shell is running."
  (comint-check-proc flora-shell-buffer-name))

(defun flora--running-process ()
  "Return the shell's process, which must be running."
  (unless (flora-running-p)
    (user-error "Flora is not running"))
  (get-buffer-process flora-shell-buffer-name))

(defun flora--start ()
  "Start the shell in the current folder, unless it runs.  Return its buffer."
  (unless (flora-running-p)
    (unless (executable-find flora-program)
      (user-error "Cannot find `%s'; set `flora-program'" flora-program))
    (let ((folder default-directory)
          ;; On any other terminal the shell would edit the line itself.
          (comint-terminfo-terminal "dumb"))
      (with-current-buffer (get-buffer-create flora-shell-buffer-name)
        (setq default-directory folder)
        (unless (derived-mode-p 'flora-shell-mode)
          (flora-shell-mode))
        (let ((start (point-max)))
          (comint-exec (current-buffer) "flora" flora-program nil
                       flora-program-arguments)
          (flora--await-prompt start)))))
  (get-buffer flora-shell-buffer-name))

(defun flora--await-prompt (start)
  "Wait briefly for a prompt after START, so that input follows the banner."
  (let ((process (get-buffer-process (current-buffer))))
    (while (and (not (save-excursion
                       (goto-char start)
                       (re-search-forward flora-shell-prompt-regexp nil t)))
                (accept-process-output process 2)))))

;;;###autoload
(defun run-flora ()
  "Go to the FLORA shell, and start it if it is not running."
  (interactive)
  (pop-to-buffer (flora--start)))

(defun flora-interrupt ()
  "Stop the query that the shell is running."
  (interactive)
  (interrupt-process (flora--running-process) t))

(defun flora-quit ()
  "End the shell, also in the middle of a query."
  (interactive)
  (let ((process (flora--running-process)))
    ;; An idle shell ends by itself, and so closes the program's files.
    (process-send-eof process)
    (with-timeout (1 (delete-process process))
      (while (process-live-p process)
        (accept-process-output process 0.05)))))

(defun flora-restart ()
  "Replace the shell with a new one, which has nothing loaded."
  (interactive)
  (when (flora-running-p)
    (flora-quit))
  (display-buffer (flora--start)))

;;;; Queries

(defun flora-query (query)
  "Send QUERY to the shell.  Its full stop is optional."
  (interactive "sflora ?- ")
  (with-current-buffer (flora--start)
    (let* ((process (flora--running-process))
           (draft (delete-and-extract-region (process-mark process) (point-max))))
      (goto-char (point-max))
      (insert (replace-regexp-in-string "\\.?[ \t\n]*\\'" "" query) ".")
      (comint-send-input)
      (insert draft))
    (set-window-point (display-buffer (current-buffer)) (point-max))))

(defun flora--quote (text)
  "Return TEXT as a quoted symbol of FLORA."
  (format "'%s'"
          (replace-regexp-in-string
           ;; The terminal would obey a control character.
           "['\\\0-\37\177]"
           (lambda (match)
             (if (member match '("'" "\\"))
                 (concat match match)
               (format "\\x%02x" (string-to-char match))))
           text t t)))

;;;; Consulting

(defvar flora--copies-folder nil
  "The temporary folder for text that is consulted without being saved.")

(defvar-local flora--copy nil
  "This buffer's file in `flora--copies-folder'.
Its name stays the same, so that each load replaces the one before.")

(defun flora--delete-copies ()
  "Delete `flora--copies-folder'."
  (when flora--copies-folder
    (delete-directory flora--copies-folder t)
    (setq flora--copies-folder nil)))

(defun flora--write-copy (start end)
  "Write the text from START to END to this buffer's copy, and return its name."
  (unless flora--copies-folder
    (setq flora--copies-folder (make-temp-file "flora-" t))
    (add-hook 'kill-emacs-hook #'flora--delete-copies))
  (unless flora--copy
    (let ((temporary-file-directory flora--copies-folder))
      (setq flora--copy (make-temp-file "region-" nil ".flr"))))
  ;; With the padding, messages give the lines of the buffer.
  (let ((padding (make-string (1- (line-number-at-pos start t)) ?\n))
        (coding-system-for-write 'utf-8-unix))
    (write-region (concat padding (buffer-substring-no-properties start end))
                  nil flora--copy nil 'silent))
  flora--copy)

(defun flora--load (file dynamically)
  "Have the shell load FILE, into the dynamic area if DYNAMICALLY."
  (flora-query (format "%s(%s)"
                       (if dynamically "dynconsult" "flconsult")
                       (flora--quote (expand-file-name file)))))

(defun flora-consult-file (file &optional dynamically)
  "Load FILE into the shell, after offering to save it.
With a prefix argument DYNAMICALLY, load it into the dynamic area."
  (interactive (list (read-file-name "Consult file: " nil buffer-file-name t)
                     current-prefix-arg))
  (comint-check-source file)
  (flora--load file dynamically))

(defun flora-consult-region (start end &optional dynamically)
  "Load the text from START to END, in place of this buffer's last region.
With a prefix argument DYNAMICALLY, load it into the dynamic area."
  (interactive "r\nP")
  (flora--load (flora--write-copy start end) dynamically))

(defun flora-consult-buffer (&optional dynamically)
  "Load this buffer into the shell, after offering to save it.
If it stays unsaved, it is loaded as one region.
With a prefix argument DYNAMICALLY, load it into the dynamic area."
  (interactive "P")
  (when buffer-file-name
    (comint-check-source buffer-file-name))
  (if (and buffer-file-name (not (buffer-modified-p)))
      (flora--load buffer-file-name dynamically)
    (save-restriction
      (widen)
      (flora-consult-region (point-min) (point-max) dynamically))))

(provide 'flora-shell)
;;; flora-shell.el ends here
