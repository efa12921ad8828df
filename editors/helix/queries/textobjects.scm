(protocol body: (_) @function.inside) @function.around

[(choice) (rec) (parallel) (foreach) (retry) (if)] @class.around
(block) @class.inside

[(message) (arrow) (connection) (call) (continue) (rule)] @entry.around
(signature) @entry.inside

(_
  [(role_declaration) (role_argument) (parameter) (payload)] @parameter.inside @parameter.around
  .
  ","? @parameter.around)

(comment) @comment.inside
(comment)+ @comment.around
