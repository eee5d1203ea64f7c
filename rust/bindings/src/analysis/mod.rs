pub mod convert;
mod diagnostics;
mod estimators;
mod kernel;
mod spectral;
mod stats;
mod theory;
mod trend;

use pyo3::prelude::*;

#[pymodule(submodule)]
pub mod analysis {
    #[pymodule_export]
    use super::diagnostics::{
        added_terms, adf, bds, bispectral, differences_needed, kpss, phillips_perron, plain_test,
        portmanteau, seasonal_differences_needed, squares_test, threshold_test, variance_ratio,
    };
    #[pymodule_export]
    use super::estimators::{autoregression, direct_forecast, hannan_rissanen};
    #[pymodule_export]
    use super::kernel::{Smoother, kernel_bandwidths, require_distinct};
    #[pymodule_export]
    use super::spectral::{ar_spectrum, bispectrum, dominant_period, smoothed_spectrum};
    #[pymodule_export]
    use super::stats::{acf_margins, ccf, correlogram, mean, realised_volatility, shape};
    #[pymodule_export]
    use super::theory::{
        Arma, best_predictor, durbin_levinson, filtered_acvf, innovations, simulate,
    };
    #[pymodule_export]
    use super::trend::{
        Curve, classical, difference, dummies, exponential_smoothing, fourier, moving_average,
        undifference,
    };
}
