//! From a region to executable memory, which is never writable at the same time.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::{Function, InstBuilder};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetFrontendConfig};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError, default_libcall_names};

use super::emit::{self, JumpTables, Linkage};
use super::region::Region;

/// Why there can be no native code.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unavailable {
    #[error("this processor is not supported")]
    Processor,
    #[error("the system does not allow executable memory")]
    Memory,
    #[error("the system does not allow `membarrier`, which new code needs on this processor")]
    Barrier,
    #[error("the code generator failed: {0}")]
    Generator(String),
}

impl From<ModuleError> for Unavailable {
    fn from(error: ModuleError) -> Self {
        match error {
            ModuleError::Allocation { .. } | ModuleError::Backend(_) => Self::Memory,
            other => Self::Generator(format!("{other:?}")),
        }
    }
}

/// One function and the data that it points to. Dropping it unmaps the code.
pub(super) struct NativeCode {
    module: ManuallyDrop<JITModule>,
    function: *const u8,
    _tables: JumpTables,
}

// SAFETY: the pointer is to code that the module owns, and that never changes.
unsafe impl Send for NativeCode {}

impl NativeCode {
    pub(super) fn function(&self) -> *const u8 {
        self.function
    }
}

impl Drop for NativeCode {
    fn drop(&mut self) {
        // SAFETY: the module is not used again. Code is entered only through a borrow of the
        // store that owns this, so none is running.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

pub(super) fn compile(region: &Region, linkage: &Linkage) -> Result<NativeCode, Unavailable> {
    let code = generate(|function, target| emit::region(function, target, region, linkage));
    // A release goes on interpreting, but tests should hear of it.
    debug_assert!(!matches!(code, Err(Unavailable::Generator(_))), "{:?}", code.as_ref().err());
    code
}

/// Makes an empty function, to find out whether that can be done.
pub(super) fn probe() -> Result<(), Unavailable> {
    let empty = |function: &mut Function, target: TargetFrontendConfig| {
        let mut context = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(function, &mut context);
        let block = builder.create_block();
        builder.switch_to_block(block);
        builder.ins().return_(&[]);
        builder.seal_all_blocks();
        builder.finalize(target);
        JumpTables::default()
    };
    generate(empty).map(drop)
}

fn generate(
    build: impl FnOnce(&mut Function, TargetFrontendConfig) -> JumpTables,
) -> Result<NativeCode, Unavailable> {
    let isa = host_isa().ok_or(Unavailable::Processor)?;
    if !can_flush_pipelines() {
        return Err(Unavailable::Barrier);
    }
    let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
    let mut context = module.make_context();
    let tables = build(&mut context.func, module.target_config());
    let module = ManuallyDrop::new(module);
    let mut code = NativeCode { module, function: std::ptr::null(), _tables: tables };
    let id = code.module.declare_anonymous_function(&context.func.signature)?;
    code.module.define_function(id, &mut context)?;
    code.module.finalize_definitions()?;
    code.function = code.module.get_finalized_function(id);
    Ok(code)
}

/// Cranelift panics if it cannot have the other cores forget the instructions that they have
/// fetched. This asks the kernel what it will ask.
#[cfg(target_os = "linux")]
fn can_flush_pipelines() -> bool {
    const GLOBAL: i32 = 1;
    const SYNC_CORE: i32 = 1 << 5;
    const REGISTER_SYNC_CORE: i32 = 1 << 6;
    let membarrier = |command: i32| {
        // SAFETY: this call takes only numbers, and only orders memory accesses.
        let result = unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) };
        if result == 0 { Ok(()) } else { Err(std::io::Error::last_os_error().raw_os_error()) }
    };
    !cfg!(target_arch = "aarch64")
        || match membarrier(SYNC_CORE) {
            Err(Some(libc::EPERM)) => {
                membarrier(REGISTER_SYNC_CORE).and_then(|()| membarrier(SYNC_CORE)).is_ok()
            }
            Err(Some(libc::EINVAL)) => membarrier(GLOBAL).is_ok(),
            result => result.is_ok(),
        }
}

#[cfg(not(target_os = "linux"))]
fn can_flush_pipelines() -> bool {
    true
}

fn host_isa() -> Option<OwnedTargetIsa> {
    if !cfg!(all(target_pointer_width = "64", target_endian = "little")) {
        return None;
    }
    let mut flags = settings::builder();
    for (name, value) in [
        // Its optimiser moves constants and sums to where they cost registers. The emitter does
        // the few rewrites that pay.
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Nothing unwinds through native code: host functions are called from outside it.
        ("unwind_info", "false"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}
