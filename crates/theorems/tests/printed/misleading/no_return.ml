(* What holds of a callee's result says nothing of a call that raises. *)
let rec spin l = match l with [] -> 0 | _ :: t -> spin t
let rec chop k l = if k <= 0 then l else match l with [] -> failwith "short" | _ :: t -> chop (k - 1) t
let rec doomed l = match l with [] -> raise Exit | _ :: t -> 1 + doomed t
let rec strides l = let rest = chop 2 l in let _ = spin l in strides rest
let after l = let n = doomed l in n + spin l
let tail_work l = let _ = spin l in spin (chop 3 l)

(* `countdown` has a bound only where its argument is not negative. *)
let rec countdown n = if n = 0 then 0 else countdown (n - 1)
let rec each n l = match l with [] -> 0 | _ :: t -> countdown n + each n t

(* A string has a length too. *)
let label s l = (s ^ "x", l)
let relabel (s, l) = let (t, m) = label s l in if String.length t > 3 then spin m else 0
