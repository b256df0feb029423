using System.Reflection;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.StandIns;

/// <summary>Calls one of a stand-in's delegates with a call's arguments, and waits for its value.</summary>
internal sealed class StandInMethod(string name, Delegate body)
{
    // Only the delegate's own type has the true signature, and only its method has the names and the defaults.
    private readonly MethodInfo _invoke = body.GetType().GetMethod(nameof(Action.Invoke))!;

    public string Name => name;

    private ParameterInfo[] Parameters => [.. body.Method.GetParameters().TakeLast(_invoke.GetParameters().Length)];

    public async Task<object?> InvokeAsync(CallMessage message, StandInCall call, CancellationToken cancellation)
    {
        var arguments = Bind(message, call, cancellation);
        var returned = _invoke.Invoke(body, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
        if (AsTask(returned) is not { } task)
        {
            return returned;
        }

        await task.ConfigureAwait(false);
        var hasValue = _invoke.ReturnType.IsGenericType;
        return hasValue ? task.GetType().GetProperty(nameof(Task<>.Result))!.GetValue(task) : null;
    }

    private object?[] Bind(CallMessage message, StandInCall call, CancellationToken cancellation)
    {
        var given = new Queue<ReadOnlyMemory<byte>>(message.Arguments);
        var arguments = Array.ConvertAll(Parameters, ValueFor);
        return given.Count == 0 ? arguments : throw WrongArguments($"there are {given.Count} too many");

        object? ValueFor(ParameterInfo parameter)
        {
            if (parameter.ParameterType == typeof(StandInCall))
            {
                return call;
            }

            if (parameter.ParameterType == typeof(CancellationToken))
            {
                return cancellation;
            }

            if (given.TryDequeue(out var bytes))
            {
                return Decode(bytes, parameter);
            }

            return parameter.HasDefaultValue
                ? parameter.DefaultValue
                : throw WrongArguments($"'{parameter.Name}' is missing");
        }
    }

    private object? Decode(ReadOnlyMemory<byte> bytes, ParameterInfo parameter)
    {
        try
        {
            return new PackedValue(bytes).As(parameter.ParameterType);
        }
        catch (InvalidDataException)
        {
            throw WrongArguments($"the value for '{parameter.Name}' is not a {parameter.ParameterType}");
        }
    }

    private ArgumentException WrongArguments(string problem) => new($"Wrong arguments for '{name}': {problem}.");

    /// <summary>Null for a plain value.</summary>
    private static Task? AsTask(object? returned) =>
        returned switch
        {
            Task task => task,
            ValueTask task => task.AsTask(),
            not null when IsValueTaskWithValue(returned.GetType()) => (Task?)
                returned.GetType().GetMethod(nameof(ValueTask<>.AsTask))!.Invoke(returned, parameters: null),
            _ => null,
        };

    private static bool IsValueTaskWithValue(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueTask<>);
}
