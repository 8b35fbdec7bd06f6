(* The pure part of Stdlib. An external is expanded in place. Everything else costs what its text here costs. *)

type 'a option = None | Some of 'a
type ('a, 'e) result = Ok of 'a | Error of 'e

exception Match_failure
exception Assert_failure of string * int * int
exception Failure of string
exception Invalid_argument of string
exception Not_found
exception Division_by_zero
exception End_of_file
exception Stack_overflow
exception Out_of_memory
exception Sys_error of string
exception Exit

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"
external failwith : string -> 'a = "%recurra_failwith"
external invalid_arg : string -> 'a = "%recurra_invalid_arg"

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ignore : 'a -> unit = "%ignore"
external fst : 'a * 'b -> 'a = "%field0"
external snd : 'a * 'b -> 'b = "%field1"

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( == ) : 'a -> 'a -> bool = "%eq"
external ( != ) : 'a -> 'a -> bool = "%noteq"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external compare : 'a -> 'a -> int = "%compare"
let min x y = if x <= y then x else y
let max x y = if x >= y then x else y

external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( & ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external ( or ) : bool -> bool -> bool = "%sequor"

external ( + ) : int -> int -> int = "%addint"
external ( - ) : int -> int -> int = "%subint"
external ( * ) : int -> int -> int = "%mulint"
external ( / ) : int -> int -> int = "%divint"
external ( mod ) : int -> int -> int = "%modint"
external ( ~- ) : int -> int = "%negint"
external ( ~+ ) : int -> int = "%identity"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external ( land ) : int -> int -> int = "%andint"
external ( lor ) : int -> int -> int = "%orint"
external ( lxor ) : int -> int -> int = "%xorint"
external ( lsl ) : int -> int -> int = "%lslint"
external ( lsr ) : int -> int -> int = "%lsrint"
external ( asr ) : int -> int -> int = "%asrint"
let lnot n = -1 - n
let abs n = if n < 0 then 0 - n else n
let max_int = 4611686018427387903
let min_int = -4611686018427387904

external ( +. ) : float -> float -> float = "%addfloat"
external ( -. ) : float -> float -> float = "%subfloat"
external ( *. ) : float -> float -> float = "%mulfloat"
external ( /. ) : float -> float -> float = "%divfloat"
external ( ** ) : float -> float -> float = "caml_power_float"
external ( ~-. ) : float -> float = "%negfloat"
external ( ~+. ) : float -> float = "%identity"
external abs_float : float -> float = "%absfloat"
external mod_float : float -> float -> float = "caml_fmod_float"
external sqrt : float -> float = "caml_sqrt_float"
external exp : float -> float = "caml_exp_float"
external log : float -> float = "caml_log_float"
external log10 : float -> float = "caml_log10_float"
external sin : float -> float = "caml_sin_float"
external cos : float -> float = "caml_cos_float"
external tan : float -> float = "caml_tan_float"
external asin : float -> float = "caml_asin_float"
external acos : float -> float = "caml_acos_float"
external atan : float -> float = "caml_atan_float"
external atan2 : float -> float -> float = "caml_atan2_float"
external hypot : float -> float -> float = "caml_hypot_float"
external sinh : float -> float = "caml_sinh_float"
external cosh : float -> float = "caml_cosh_float"
external tanh : float -> float = "caml_tanh_float"
external expm1 : float -> float = "caml_expm1_float"
external log1p : float -> float = "caml_log1p_float"
external copysign : float -> float -> float = "caml_copysign_float"
external floor : float -> float = "caml_floor_float"
external ceil : float -> float = "caml_ceil_float"
external float : int -> float = "%floatofint"
external float_of_int : int -> float = "%floatofint"
external truncate : float -> int = "%intoffloat"
external int_of_float : float -> int = "%intoffloat"
let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let nan = abs_float (0. /. 0.)
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

external ( ^ ) : string -> string -> string = "%recurra_string_concat"
external int_of_char : char -> int = "%identity"
external string_of_int : int -> string = "%recurra_string_of_int"
external string_of_float : float -> string = "%recurra_string_of_float"
let string_of_bool = function true -> "true" | false -> "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string = function "true" -> true | "false" -> false | _ -> invalid_arg "bool_of_string"

(* What the rest of the prelude builds on, and a file does not see. *)
open struct
  (* Any exception of other code. *)
  exception Other_exception

  (* True or false, by the compiler and its version. In a run it is false. *)
  external undecided : bool = "%recurra_undecided"
  external byte : int -> char = "%identity"
  external whole_part : float -> float = "caml_trunc_float"
  external is_int : string -> bool = "%recurra_is_int"
  external read_int : string -> int = "%recurra_int_of_string"
  external is_float : string -> bool = "%recurra_is_float"
  external read_float : string -> float = "%recurra_float_of_string"
end

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  match abs_float x with
  | size when size = infinity -> FP_infinite
  | size when size >= min_float -> FP_normal
  | size when size > 0. -> FP_subnormal
  | size -> if size = 0. then FP_zero else FP_nan

let modf x = match whole_part x with whole -> (copysign (if x = whole then 0. else x -. whole) x, whole)
let char_of_int code = match code lsr 8 with 0 -> byte code | _ -> invalid_arg "char_of_int"
let int_of_string text = if is_int text then read_int text else failwith "int_of_string"
let int_of_string_opt text = if is_int text then Some (read_int text) else None
let float_of_string text = if is_float text then read_float text else failwith "float_of_string"
let float_of_string_opt text = if is_float text then Some (read_float text) else None

let rec ( @ ) front back = match front with [] -> back | x :: rest -> x :: (rest @ back)

