//! The Python extension: converts, releases the GIL, calls the core and maps its error.

mod analysis;
mod call;
mod fit;
mod forecast;
mod long_memory;
mod model;
mod workflow;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use numpy::ndarray::ArrayView1;
    use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray2};
    use pyo3::prelude::*;

    use crate::call::{Array, Input, Table};
    #[pymodule_export]
    use crate::{analysis::analysis, fit::Fit, forecast::Forecast, model::Recipe};

    #[pymodule_export]
    use crate::long_memory::{Fractional, fractional_difference, memory};

    #[pymodule_export]
    use crate::workflow::{
        backtest::Backtest,
        evaluation::{breach_tests, equal_accuracy, independence, uniformity},
        panel::Panel,
    };

    #[pymodule_export]
    const STATUSES: [&str; 5] = crate::workflow::STATUSES;

    /// Python makes labels before the core checks these.
    #[pymodule_export]
    const LONGEST_HORIZON: usize = finseries_core::limits::HORIZON.most;

    #[pymodule_export]
    const MOST_SIMULATED_VALUES: usize = finseries_core::limits::SIMULATED_VALUES.most;

    #[pymodule_export]
    const MOST_FORECAST_ROWS: usize = finseries_core::limits::FORECAST_ROWS.most;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn instruction_set() -> &'static str {
        finseries_core::numeric::instruction_set()
    }

    /// One row of returns for each column of prices.
    #[pyfunction]
    fn returns<'py>(
        py: Python<'py>,
        prices: PyReadonlyArray2<f64>,
        periods: usize,
        logarithmic: bool,
    ) -> PyResult<Table<'py>> {
        let prices = prices.as_array();
        let of_column = |column: ArrayView1<f64>| {
            finseries_core::returns::returns(&column.to_vec(), periods, logarithmic)
        };
        let changes = prices.columns().into_iter().flat_map(of_column).collect();
        PyArray1::from_vec(py, changes).reshape([prices.ncols(), prices.nrows()])
    }

    #[pyfunction]
    fn two_pass(py: Python, shocks: Input, p: usize, q: usize) -> PyResult<Vec<f64>> {
        let shocks = crate::call::values(&shocks);
        crate::call::run(py, || finseries_core::volatility::two_pass(&shocks, p, q))
    }

    /// The two-sided p-value of a standard normal statistic.
    #[pyfunction]
    fn normal_pvalues<'py>(py: Python<'py>, statistics: Input) -> Array<'py> {
        let pvalue = |z: &f64| 2.0 * finseries_core::law::Law::Normal.cdf(-z.abs());
        PyArray1::from_iter(py, statistics.as_array().iter().map(pvalue))
    }

    #[pyfunction]
    fn normal_quantile(probability: f64) -> f64 {
        finseries_core::law::Law::Normal.quantile(probability)
    }
}
