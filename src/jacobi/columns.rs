//! The factor `G` with the signs `J`, stored so that a block of columns is one slice.

use crate::error::Result;
use crate::kernel::Simd;
use crate::runtime::Workspace;
use crate::view::MatMut;
use std::marker::PhantomData;

/// Each column is padded with zeros to whole registers, and is followed by a register for its value.
pub struct Columns<'w, S> {
    pub data: &'w mut [f64],
    pub order: usize,
    simd: PhantomData<S>,
}

pub struct Column<'a> {
    pub elements: &'a mut [f64],
    /// The column's sign in `J` times its squared length: the eigenvalue, in the end.
    pub value: &'a mut f64,
}

impl<'a> Column<'a> {
    #[inline(always)]
    pub fn new<S: Simd>(stored: &'a mut [f64]) -> Self {
        let (elements, rest) = stored.split_at_mut(stored.len() - S::LANES);
        Self { elements, value: &mut rest[0] }
    }
}

impl<'w, S: Simd> Columns<'w, S> {
    pub fn zeros(workspace: &'w Workspace, order: usize) -> Result<Self> {
        let data = workspace.zeros(order * (order.next_multiple_of(S::LANES) + S::LANES))?;
        Ok(Self { data, order, simd: PhantomData })
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.order.next_multiple_of(S::LANES) + S::LANES
    }

    #[inline(always)]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = Column<'_>> {
        let stride = self.stride();
        self.data.chunks_exact_mut(stride).map(Column::new::<S>)
    }

    pub fn into_matrix(self) -> MatMut<'w, f64> {
        let stride = self.stride();
        MatMut::new(self.data, self.order, self.order, stride)
    }
}
