//! Every model by name. A description is JSON with the model's name under `model` and the
//! arguments of its Python class, so that one form serves calls, selection and saved files.

use serde::Deserialize;

use crate::arima::{
    ArimaSpec, AutoArimaSpec, AveragedSpec, NaiveSpec, StructuralSpec, TransferSpec,
};
use crate::counts::InarSpec;
use crate::error::require;
use crate::long_memory::ArfimaSpec;
use crate::model::Recipe;
use crate::nonlinear::{BilinearSpec, KernelSpec, MarkovSpec, ThresholdSpec};
use crate::volatility::{AutoGarchSpec, VolatilitySpec};
use crate::{Error, Result, limits};

pub fn read<'a, T: Deserialize<'a>>(description: &'a str) -> Result<T> {
    serde_json::from_str(description)
        .map_err(|error| Error::Input(format!("the model cannot be read: {error}")))
}

impl Recipe {
    /// The model for data with these regressors.
    pub fn parse(description: &str, regressors: &[String]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Named {
            model: String,
        }
        limits::REGRESSORS.check(regressors.len())?;
        let name = read::<Named>(description)?.model;
        let alone = || {
            require!(regressors.is_empty(), "{name} takes no regressors; leave out exog");
            Ok(description)
        };
        match name.as_str() {
            "SETAR" => read::<ThresholdSpec>(alone()?)?.recipe(),
            "MarkovAR" => read::<MarkovSpec>(alone()?)?.recipe(),
            "Bilinear" => read::<BilinearSpec>(alone()?)?.recipe(),
            "KernelAR" => read::<KernelSpec>(alone()?)?.recipe(),
            "ARFIMA" => read::<ArfimaSpec>(alone()?)?.recipe(),
            "INAR" => read::<InarSpec>(alone()?)?.recipe(),
            "Structural" => read::<StructuralSpec>(description)?.recipe(regressors),
            "TransferFunction" => read::<TransferSpec>(description)?.recipe(regressors),
            "ARIMA" => read::<ArimaSpec>(description)?.recipe(regressors),
            "Naive" => read::<NaiveSpec>(alone()?)?.recipe(),
            "AutoARIMA" => read::<AutoArimaSpec>(description)?.recipe(regressors),
            "Averaged" => read::<AveragedSpec>(description)?.recipe(regressors),
            "AutoGARCH" => read::<AutoGarchSpec>(description)?.recipe(regressors),
            _ => read::<VolatilitySpec>(description)?.build(regressors).map(Self::Model),
        }
    }
}
