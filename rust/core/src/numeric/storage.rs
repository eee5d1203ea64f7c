//! Where a recursion keeps its state: in registers for the common small orders, else on the heap.

use std::ops::{Deref, DerefMut};

pub trait Storage: Clone {
    const INLINE: bool;
    type Of<T: Copy>: DerefMut<Target = [T]> + Clone;

    /// At least `len` copies of `value`.
    fn filled<T: Copy>(value: T, len: usize) -> Self::Of<T>;

    /// `values`, followed by `padding` if there is room left.
    #[inline(always)]
    fn copied<T: Copy>(values: &[T], padding: T) -> Self::Of<T> {
        let mut buffer = Self::filled(padding, values.len());
        // Indices that do not depend on `values` let an inline buffer stay in registers.
        for i in 0..buffer.len() {
            if i < values.len() {
                buffer[i] = values[i];
            }
        }
        buffer
    }
}

#[derive(Clone)]
pub struct Heap;

impl Storage for Heap {
    const INLINE: bool = false;
    type Of<T: Copy> = Vec<T>;

    #[inline(always)]
    fn filled<T: Copy>(value: T, len: usize) -> Vec<T> {
        // Not `vec!`, whose filling loop would be compiled for the baseline processor.
        let mut buffer = Vec::with_capacity(len);
        for _ in 0..len {
            buffer.push(value);
        }
        buffer
    }
}

/// Buffers of exactly `N` values.
#[derive(Clone)]
pub struct Inline<const N: usize>;

#[derive(Clone)]
pub struct Array<T, const N: usize>([T; N]);

impl<const N: usize> Storage for Inline<N> {
    const INLINE: bool = true;
    type Of<T: Copy> = Array<T, N>;

    #[inline(always)]
    fn filled<T: Copy>(value: T, len: usize) -> Array<T, N> {
        assert!(len <= N);
        Array([value; N])
    }
}

impl<T, const N: usize> Deref for Array<T, N> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Array<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
