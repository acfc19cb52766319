//! The domain of plain values.

use super::Value;
use super::code::Func;
use super::machine::{Domain, Fault};
use crate::base::Name;
use crate::syntax::Scalar;

pub struct Concrete;

impl Domain for Concrete {
    type Value = Value;

    fn constant(&mut self, value: &Value, _: Scalar) -> Value {
        value.clone()
    }

    fn known(&self, value: &Value) -> Option<Value> {
        Some(value.clone())
    }

    fn not(&mut self, value: &Value) -> Value {
        Value::Bool(!value.is_true())
    }

    fn and(&mut self, left: &Value, right: &Value) -> Value {
        Value::Bool(left.is_true() & right.is_true())
    }

    fn or(&mut self, left: &Value, right: &Value) -> Value {
        Value::Bool(left.is_true() | right.is_true())
    }

    fn select(&mut self, condition: &Value, yes: &Value, no: &Value) -> Value {
        if condition.is_true() { yes } else { no }.clone()
    }

    fn apply(&mut self, func: Func, arguments: &[Value]) -> Result<Value, Fault> {
        func.evaluate(arguments)
    }

    fn out_of_range(&self, fault: Fault) -> Result<(), Fault> {
        Err(fault)
    }

    fn call(&mut self, symbol: &Name, _: &[Value], _: &[Scalar]) -> Result<Vec<Value>, Fault> {
        Err(Fault::Uninterpreted(symbol.clone()))
    }
}
