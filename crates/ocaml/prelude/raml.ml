(* What programs written for Resource Aware ML expect. *)

module Raml = struct
  external tick : float -> unit = "%recurra_tick"
end

module Rnat = struct
  type t = nat

  external zero : t = "%recurra_nat_zero"
  external add : t -> t -> t = "%recurra_nat_add"
  external mult : t -> t -> t = "%recurra_nat_mul"
  external ifz : t -> (unit -> 'a) -> (t -> 'a) -> 'a = "%recurra_ifz"
  external of_int : int -> t = "%recurra_nat_of_int"
  external to_int : t -> int = "%recurra_int_of_nat"

  open struct
    external one : t = "%recurra_nat_one"
    external monus : t -> t -> t = "%recurra_nat_sub"
    external quotient : t -> t -> t = "%recurra_nat_div"
    external remainder : t -> t -> t = "%recurra_nat_mod"
  end

  let succ n = add n one

  (* The difference comes with [m] again, and the quotient and remainder with the divisor. *)
  let minus n m = ifz (monus m n) (fun () -> (monus n m, m)) (fun _ -> invalid_arg "Rnat.minus")
  let minusc c n = minus n (of_int c)
  let div_mod n m = (quotient n m, remainder n m, m)
end
