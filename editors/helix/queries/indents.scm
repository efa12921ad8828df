[(block) (roles) (payloads) (role_arguments)] @indent
["}" ")"] @outdent
