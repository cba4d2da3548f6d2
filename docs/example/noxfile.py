from nf_module_hooks.sessions import register

register()
