[(block) (roles) (payloads) (role_arguments)] @indent.begin
["}" ")"] @indent.branch @indent.end
(comment) @indent.auto
