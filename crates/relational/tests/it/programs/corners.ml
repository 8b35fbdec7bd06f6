(* Corners of the model: signs, rounding, strings, handlers, records and closures that recursion builds. *)
let rec count n = if n <= 0 then [] else n :: count (n - 1)
let quotient a b = count (a / b + 6)
let remainder a b = count (a mod b + 3)
let shifts a = (count (a asr 1 + 3), count (abs a lsr 1), count (a lsl 1))
let masks a b = (count (a land 3), count (abs a land abs b))
let product a b = count (a * b)
let order a b = count (compare a b + 1)
let clamp a b = count (min (max a 0) b)
let rec towards_zero n = if n = 0 then [] else n :: towards_zero (n / 2)

let rec letters s = if s = "" then [] else s.[0] :: letters (String.sub s 1 (String.length s - 1))
let padded s n = letters (s ^ String.make (max n 0) ' ' ^ string_of_int n)

exception Found of int
let rec search xs = match xs with [] -> [] | x :: rest -> if x > 2 then raise (Found x) else x :: search rest
let recover xs = try search xs with Found n -> count n

let rec retry xs =
  match xs with [] -> raise Not_found | x :: rest -> (try x :: retry rest with Not_found -> count x)

let first_or xs ys = match List.hd xs with x -> x :: ys | exception Failure _ -> ys @ ys
let nested xs = try (try search xs with Not_found -> []) with Found _ -> xs @ xs

type queue = { front : int list; back : int list; size : int }
let push x q = { q with back = x :: q.back; size = q.size + 1 }
let contents q = q.front @ List.rev q.back
let fill xs = contents (List.fold_left (fun q x -> push x q) { front = []; back = []; size = 0 } xs)
let by_size q = count q.size
let present xs = List.filter_map (fun x -> x) xs
let spread xs = List.concat_map (function Some n -> count n | None -> [ 0 ]) xs
let sides xs = List.concat_map (function Ok l -> l | Error n -> count n) xs

let greatest xs = count (List.fold_left max 0 xs)
let total xs = count (List.fold_left ( + ) 0 xs)
let widest rows = count (List.fold_left (fun w row -> max w (List.length row)) 0 rows)

let three_ways p xs =
  (List.filter (fun x -> x < p) xs, List.filter (( = ) p) xs, List.filter (fun x -> p < x) xs)

let overlapping p xs = (List.filter (fun x -> x <= p) xs, List.filter (fun x -> not (x < p)) xs)
let two_limits p q xs = (List.filter (fun x -> x < p) xs, List.filter (fun x -> x >= q) xs)

let numerals xs =
  (List.filter (fun x -> x < 3) xs, List.filter (fun x -> x > 1) xs, List.filter (fun x -> x = 2) xs)

let parities xs = (List.filter (fun x -> x mod 2 = 0) xs, List.filter (fun x -> x mod 2 <> 1) xs)
let with_nan xs =
  let ys = List.map (fun x -> x /. x) (0. :: xs) in
  (List.filter (fun y -> not (y < 1.)) ys, List.filter (fun y -> not (y >= 1.)) ys)
let ordered_nan xs =
  let ys = List.map (fun x -> x /. x) (0. :: xs) in
  (List.filter (fun y -> compare y 1. < 0) ys, List.filter (fun y -> not (y < 1.)) ys)

let rec above limit xs =
  match xs with [] -> [] | x :: rest -> if x > limit then x :: above x rest else above limit rest

let moving_limit p xs = (above p xs, List.filter (fun x -> not (x <= p)) xs)

let rec repeat n f = if n <= 0 then fun x -> x else let g = repeat (n - 1) f in fun x -> f (g x)
let grow n xs = repeat n (fun ys -> 0 :: ys) xs
let rec copy xs k = match xs with [] -> k [] | x :: rest -> copy rest (fun ys -> k (x :: ys))
let twice_over xs = copy xs (fun ys -> copy ys (fun zs -> ys @ zs))
let chosen flag xs = (if flag then List.rev else fun ys -> ys @ ys) xs

let stages xs ys =
  List.fold_left (fun zs f -> f zs) ys (List.map (fun x zs -> if x > 1 then x :: zs else zs) xs)

let rec span keep xs =
  match xs with x :: rest when keep x -> let a, b = span keep rest in (x :: a, b) | _ -> ([], xs)

let first_run xs = match xs with [] -> ([], []) | x :: _ -> span (fun y -> y = x + 0) xs

let nan_run xs =
  match List.map (fun x -> x /. x) (0. :: xs) with [] -> ([], []) | x :: _ as ys -> span (fun y -> y = x) ys

let nan_order x =
  let y = x /. x in if y < 1. then [] else if y > 1. then [] else if y = 1. then [] else [ 1; 2; 3 ]

let turned a b =
  if a < b + 0 then (if b + 0 >= a then count 2 else []) else if b + 0 = a then count 3 else count 4

let rec both n k = if n <= 0 then k [] else both (n - 1) (fun xs -> k (0 :: xs) @ k xs)
let called_twice n = both n (fun xs -> xs @ xs)
let rec abort xs k = match xs with [] -> k [] | 0 :: _ -> [] | x :: rest -> abort rest (fun ys -> k (x :: ys))
let aborted xs = abort xs (fun ys -> ys @ ys)

let rec guard xs k =
  match xs with [] -> k [] | x :: rest -> guard rest (fun ys -> try k (x :: ys) with Found n -> count n)

let guarded xs = guard xs search

let rec after xs k =
  match xs with
  | [] -> k []
  | x :: rest -> after rest (fun ys -> let zs = k ys in if x > 1 then raise Exit else zs)

let raised_after xs = after xs (fun ys -> count 4 @ ys)
let rec around xs k = match xs with [] -> k [] | x :: rest -> around rest (fun ys -> x :: k (x :: ys))
let wrapped xs = around xs (fun ys -> ys)

let rec halves xs k =
  match xs with [] -> k [] [] | x :: rest -> halves rest (fun a b -> k (x :: b) (search a))

let staged xs = try halves xs (fun a -> let c = a @ a @ a in fun b -> c @ b) with Found n -> count n
let bits a b = (count (a land b), count (a lor b), count (a lxor b))
let sliding a b = (count (a asr b), count (abs a lsr b))
let rec ones n = if n <= 0 then 0 else 1 + ones (n land (n - 1))
let root n = count (int_of_float (sqrt (float n)))
let rec between a b = if a > b then [] else a :: between (a + 1) b
let from_each xs n = List.map (fun x -> between x n) xs
let negated xs = List.map count (List.map (fun x -> 1 - x) xs)
let triangle a b = from_each (between a b) b
