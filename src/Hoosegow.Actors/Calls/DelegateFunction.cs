namespace Hoosegow.Actors.Calls;

/// <summary>A host function that is a delegate.</summary>
internal sealed class DelegateFunction : HostFunction
{
    private readonly AnyDelegate _function;
    private readonly DelegateBinder _binder;

    public DelegateFunction(Delegate function)
    {
        _function = new AnyDelegate(function);
        _binder = new DelegateBinder(_function.Parameters, [typeof(HostRequest), typeof(CancellationToken)])
        {
            IgnoresSurplus = _function.Parameters.Any(parameter => parameter.ParameterType == typeof(HostRequest)),
            ChecksForNull = true,
        };
    }

    public override Task<object?> InvokeAsync(HostRequest request, CancellationToken cancellation)
    {
        object?[] arguments;
        try
        {
            arguments = _binder.Bind(request.Arguments, request.NamedArguments, request, cancellation);
        }
        catch (DelegateBinder.MisfitException misfit)
        {
            throw new HostFunctionException($"Wrong arguments for {request.Function}({_binder}): {misfit.Message}.");
        }

        return _function.InvokeAsync(arguments);
    }
}
