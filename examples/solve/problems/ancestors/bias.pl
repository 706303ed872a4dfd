head_pred(ancestor,2).
body_pred(parent,2).
type(ancestor,(person,person)).
type(parent,(person,person)).
enable_recursion.
