using System.Reflection;

namespace Hoosegow.Actors.Calls;

/// <summary>Calls a delegate of any shape, and awaits what it returns.</summary>
internal sealed class AnyDelegate
{
    private readonly Delegate _function;
    private readonly MethodInfo _invoke;

    /// <exception cref="ArgumentException">No decoded value could fill one of the parameters.</exception>
    public AnyDelegate(Delegate function)
    {
        _function = function;
        _invoke = function.GetType().GetMethod(nameof(Action.Invoke))!;

        // The names and defaults are the method's. It has one parameter more if the delegate has bound its first.
        var declared = _invoke.GetParameters();
        var named = function.Method.GetParameters();
        Parameters = named.Length >= declared.Length ? named[^declared.Length..] : declared;
        if (declared.Any(parameter => parameter.ParameterType is { IsByRef: true } or { IsByRefLike: true }))
        {
            throw new ArgumentException("The delegate cannot have ref, out or span parameters.", nameof(function));
        }
    }

    public ParameterInfo[] Parameters { get; }

    public async Task<object?> InvokeAsync(object?[] arguments)
    {
        var returned = _invoke.Invoke(_function, BindingFlags.DoNotWrapExceptions, binder: null, arguments, null);
        if (AsTask(returned) is not { } task)
        {
            return returned;
        }

        await task.ConfigureAwait(false);
        var hasResult = _invoke.ReturnType != typeof(Task) && _invoke.ReturnType != typeof(ValueTask);
        return hasResult ? task.GetType().GetProperty(nameof(Task<>.Result))?.GetValue(task) : null;
    }

    private static Task? AsTask(object? returned)
    {
        var type = returned?.GetType();
        if (type is { IsGenericType: true } && type.GetGenericTypeDefinition() == typeof(ValueTask<>))
        {
            return (Task?)type.GetMethod(nameof(ValueTask<>.AsTask))!.Invoke(returned, parameters: null);
        }

        return returned is ValueTask plain ? plain.AsTask() : returned as Task;
    }
}
