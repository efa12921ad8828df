[(protocol) (choice) (rec) (parallel) (foreach) (retry) (if) (interruptible) (comment)] @fold
