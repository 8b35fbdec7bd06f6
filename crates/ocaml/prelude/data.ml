(* Functions, sequences and the small datatypes. *)

module Fun = struct
  let id x = x
  let const x _ = x
  let flip f x y = f y x
  let negate holds x = not (holds x)
  let compose f g x = f (g x)

  exception Finally_raised of exn

  let protect ~(finally : unit -> unit) work =
    let clean_up () = try finally () with failure -> raise (Finally_raised failure) in
    match work () with
    | value -> clean_up (); value
    | exception failure -> clean_up (); raise failure
end

module Seq = struct
  type 'a node = Nil | Cons of 'a * (unit -> 'a node)
  type 'a t = unit -> 'a node

  let empty () = Nil
  let return x () = Cons (x, empty)
  let cons x rest () = Cons (x, rest)

  let rec append front back () =
    match front () with Nil -> back () | Cons (x, rest) -> Cons (x, append rest back)

  let rec map f items () = match items () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

  let rec filter keep items () =
    match items () with
    | Nil -> Nil
    | Cons (x, rest) -> if keep x then Cons (x, filter keep rest) else filter keep rest ()

  let rec filter_map f items () =
    match items () with
    | Nil -> Nil
    | Cons (x, rest) -> (match f x with Some y -> Cons (y, filter_map f rest) | None -> filter_map f rest ())

  let rec flat_map f items () =
    match items () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()

  let rec fold_left f so_far items =
    match items () with Nil -> so_far | Cons (x, rest) -> fold_left f (f so_far x) rest

  let rec iter (f : 'a -> unit) items = match items () with Nil -> () | Cons (x, rest) -> f x; iter f rest
  let rec unfold step state () = match step state with None -> Nil | Some (x, next) -> Cons (x, unfold step next)
  let rec concat nested () = match nested () with Nil -> Nil | Cons (items, rest) -> append items (concat rest) ()
  let concat_map = flat_map
  let singleton = return
  let is_empty items = match items () with Nil -> true | Cons _ -> false
  let uncons items = match items () with Nil -> None | Cons (x, rest) -> Some (x, rest)
  let rec length items = match items () with Nil -> 0 | Cons (_, rest) -> 1 + length rest
  let rec for_all holds items = match items () with Nil -> true | Cons (x, rest) -> holds x && for_all holds rest
  let rec exists holds items = match items () with Nil -> false | Cons (x, rest) -> holds x || exists holds rest

  let rec find holds items =
    match items () with Nil -> None | Cons (x, rest) -> if holds x then Some x else find holds rest

  let rec find_map f items =
    match items () with Nil -> None | Cons (x, rest) -> (match f x with None -> find_map f rest | found -> found)

  let rec ints from () = Cons (from, ints (from + 1))
  let rec repeat x () = Cons (x, repeat x)

  let rec map2 f xs ys () =
    match xs () with
    | Nil -> Nil
    | Cons (x, xs) -> (match ys () with Nil -> Nil | Cons (y, ys) -> Cons (f x y, map2 f xs ys))

  let zip xs ys = map2 (fun x y -> (x, y)) xs ys
  let mapi f items = map2 f (ints 0) items

  let rec take_while holds items () =
    match items () with Cons (x, rest) when holds x -> Cons (x, take_while holds rest) | _ -> Nil

  let rec drop_while holds items () =
    match items () with Cons (x, rest) when holds x -> drop_while holds rest () | node -> node

  open struct
    let rec tabulate f from until () = if from < until then Cons (f from, tabulate f (from + 1) until) else Nil
    let rec after f x () = match f x with y -> Cons (y, after f y)

    let rec first n items () =
      if n <= 0 then Nil else match items () with Nil -> Nil | Cons (x, rest) -> Cons (x, first (n - 1) rest)

    let rec skip n items () = match items () with Cons (_, rest) when n > 0 -> skip (n - 1) rest () | node -> node
  end

  let init n f = if n < 0 then invalid_arg "Seq.init" else tabulate f 0 n
  let iterate f x = cons x (after f x)
  let take n items = if n < 0 then invalid_arg "Seq.take" else first n items
  let drop n items = if n < 0 then invalid_arg "Seq.drop" else skip n items
end

module Option = struct
  type 'a t = 'a option = None | Some of 'a

  let none = None
  let some x = Some x
  let value option ~default = match option with None -> default | Some x -> x
  let get option = match option with None -> invalid_arg "option is None" | Some x -> x
  let bind option f = match option with Some x -> f x | None -> None
  let join option = match option with None -> None | Some inner -> inner
  let map f option = match option with Some x -> Some (f x) | None -> None
  let fold ~none ~some option = match option with None -> none | Some x -> some x
  let iter f option = match option with None -> () | Some x -> f x
  let is_none option = match option with Some _ -> false | None -> true
  let is_some option = match option with Some _ -> true | None -> false
  let for_all holds option = match option with None -> true | Some x -> holds x
  let exists holds option = match option with None -> false | Some x -> holds x
  let product a b = match a, b with Some x, Some y -> Some (x, y) | _ -> None
  let to_result ~none option = match option with Some x -> Ok x | None -> Error none
  let to_list option = match option with Some x -> [ x ] | None -> []
  let to_seq option = match option with Some x -> Seq.return x | None -> Seq.empty

  let equal same a b =
    match a with None -> is_none b | Some x -> (match b with None -> false | Some y -> same x y)

  let compare order a b =
    match a with
    | None -> (match b with None -> 0 | Some _ -> -1)
    | Some x -> (match b with None -> 1 | Some y -> order x y)

  module Syntax = struct
    let ( let* ) = bind
    let ( and* ) = product
    let ( let+ ) option f = match option with Some x -> Some (f x) | None -> None
    let ( and+ ) = product
  end
end

module Result = struct
  type ('a, 'e) t = ('a, 'e) result = Ok of 'a | Error of 'e

  let ok x = Ok x
  let error fault = Error fault
  let value result ~default = match result with Error _ -> default | Ok x -> x
  let get_ok result = match result with Error _ -> invalid_arg "result is Error _" | Ok x -> x
  let get_error result = match result with Ok _ -> invalid_arg "result is Ok _" | Error fault -> fault
  let get_ok' result = match result with Error message -> invalid_arg message | Ok x -> x
  let error_to_failure result = match result with Error message -> failwith message | Ok x -> x
  let retract result = match result with Error x | Ok x -> x
  let product a b = match a, b with Error fault, _ | _, Error fault -> Error fault | Ok x, Ok y -> Ok (x, y)
  let bind result f = match result with Error fault -> Error fault | Ok x -> f x
  let join result = match result with Error fault -> Error fault | Ok inner -> inner
  let map f result = match result with Error fault -> Error fault | Ok x -> Ok (f x)
  let map_error f result = match result with Error fault -> Error (f fault) | Ok x -> Ok x
  let fold ~ok ~error result = match result with Error fault -> error fault | Ok x -> ok x
  let iter f result = match result with Error _ -> () | Ok x -> f x
  let iter_error f result = match result with Ok _ -> () | Error fault -> f fault
  let is_ok result = match result with Error _ -> false | Ok _ -> true
  let is_error result = match result with Error _ -> true | Ok _ -> false
  let to_option result = match result with Error _ -> None | Ok x -> Some x
  let to_list result = match result with Error _ -> [] | Ok x -> [ x ]
  let to_seq result = match result with Error _ -> Seq.empty | Ok x -> Seq.return x

  let equal ~ok ~error a b =
    match a with
    | Ok x -> (match b with Ok y -> ok x y | Error _ -> false)
    | Error x -> (match b with Error y -> error x y | Ok _ -> false)

  let compare ~ok ~error a b =
    match a with
    | Ok x -> (match b with Ok y -> ok x y | Error _ -> -1)
    | Error x -> (match b with Error y -> error x y | Ok _ -> 1)

  module Syntax = struct
    let ( let* ) = bind
    let ( and* ) = product
    let ( let+ ) result f = match result with Error fault -> Error fault | Ok x -> Ok (f x)
    let ( and+ ) = product
  end
end

module Either = struct
  type ('a, 'b) t = Left of 'a | Right of 'b

  let left x = Left x
  let right y = Right y
  let is_left side = match side with Right _ -> false | Left _ -> true
  let is_right side = match side with Right _ -> true | Left _ -> false
  let get_left side = match side with Right _ -> invalid_arg "Either.t is Right _" | Left x -> x
  let get_right side = match side with Right y -> y | Left _ -> invalid_arg "Either.t is Left _"
  let retract side = match side with Right x | Left x -> x
  let find_left side = match side with Right _ -> None | Left x -> Some x
  let find_right side = match side with Right y -> Some y | Left _ -> None
  let map_left f side = match side with Right y -> Right y | Left x -> Left (f x)
  let map_right f side = match side with Right y -> Right (f y) | Left x -> Left x
  let map ~left ~right side = match side with Right y -> Right (right y) | Left x -> Left (left x)
  let fold ~left ~right side = match side with Right y -> right y | Left x -> left x
  let iter ~left ~right side : unit = match side with Right y -> right y | Left x -> left x
  let for_all ~left ~right side : bool = match side with Right y -> right y | Left x -> left x

  let equal ~left ~right a b =
    match a with
    | Left x -> (match b with Left y -> left x y | Right _ -> false)
    | Right x -> (match b with Right y -> right x y | Left _ -> false)

  let compare ~left ~right a b =
    match a with
    | Left x -> (match b with Left y -> left x y | Right _ -> -1)
    | Right x -> (match b with Right y -> right x y | Left _ -> 1)
end

module Pair = struct
  type ('a, 'b) t = 'a * 'b

  external fst : 'a * 'b -> 'a = "%field0"
  external snd : 'a * 'b -> 'b = "%field1"
  let make x y = (x, y)
  let swap (x, y) = (y, x)
  let fold f (x, y) = f x y
  let map f g (x, y) = match f x with first -> (first, g y)
  let iter (f : 'a -> unit) (g : 'b -> unit) (x, y) = f x; g y
  let map_fst f (x, y) = (f x, y)
  let map_snd g (x, y) = (x, g y)
  let equal first second (a, b) (x, y) = first a x && second b y
  let compare first second (a, b) (x, y) = match first a x with 0 -> second b y | different -> different
end

module Unit = struct
  type t = unit

  let equal (_ : t) (_ : t) = true
  let compare (_ : t) (_ : t) = 0
  let to_string (_ : t) = "()"
end

module Sys = struct
  type backend_type = Native | Bytecode | Other of string

  let backend_type = if undecided then Native else Bytecode
  let word_size = 64
  let int_size = 63
  let max_string_length = 144115188075855863
  let max_array_length = 18014398509481983
  external opaque_identity : 'a -> 'a = "%opaque"
end

