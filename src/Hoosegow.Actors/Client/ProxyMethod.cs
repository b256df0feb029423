using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Hoosegow.Actors.Client;

/// <summary>One method of a proxy: which parameters are arguments, and how events become its return value.</summary>
internal abstract class ProxyMethod
{
    public static ProxyMethod For(MethodInfo method)
    {
        var returns = method.ReturnType;
        var shape = returns.IsGenericType ? returns.GetGenericTypeDefinition() : returns;
        if (
            !(
                (Type[])
                    [typeof(Task), typeof(Task<>), typeof(ValueTask), typeof(ValueTask<>), typeof(IAsyncEnumerable<>)]
            ).Contains(shape) || method.GetParameters().Any(parameter => parameter.ParameterType.IsByRef)
        )
        {
            throw new NotSupportedException(
                $"{method.DeclaringType}.{method.Name} cannot be a call to an inmate. It must return Task, ValueTask or IAsyncEnumerable, and have no ref or out parameters."
            );
        }

        return (ProxyMethod)
            Activator.CreateInstance(
                typeof(Typed<>).MakeGenericType(
                    returns.IsGenericType ? returns.GenericTypeArguments[0] : typeof(PackedValue)
                ),
                method,
                shape
            )!;
    }

    public abstract object Invoke(Sandbox sandbox, object?[] values);

    /// <summary>The method to call for each yield, if a parameter of this type is a callback.</summary>
    private static MethodInfo? CallbackOf(Type type) =>
        type.IsSubclassOf(typeof(Delegate)) ? type.GetMethod(nameof(Action.Invoke))
        : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IProgress<>)
            ? type.GetMethod(nameof(IProgress<>.Report))
        : null;

    private sealed class Typed<T>(MethodInfo method, Type shape) : ProxyMethod
    {
        private readonly string _name = method.GetCustomAttribute<InmateMethodAttribute>()?.Name
            ?? JsonNamingPolicy.SnakeCaseLower.ConvertName(
                method.Name.Length > 5 && method.Name.EndsWith("Async", StringComparison.Ordinal)
                    ? method.Name[..^5]
                    : method.Name
            );

        private readonly (ParameterInfo Info, MethodInfo? Callback, bool IsParams)[] _parameters = Array.ConvertAll(
            method.GetParameters(),
            parameter =>
                (parameter, CallbackOf(parameter.ParameterType), parameter.IsDefined(typeof(ParamArrayAttribute)))
        );

        public override object Invoke(Sandbox sandbox, object?[] values)
        {
            var arguments = new List<object?>();
            var callbacks = new List<(MethodInfo, object)>();
            var cancellation = CancellationToken.None;
            foreach (var ((_, callback, isParams), value) in _parameters.Zip(values))
            {
                switch (value)
                {
                    case CancellationToken token:
                        cancellation = token;
                        break;
                    case not null when callback is not null:
                        callbacks.Add((callback, value));
                        break;
                    case Array several when isParams:
                        arguments.AddRange(several.Cast<object?>());
                        break;
                    case var _ when callback is null:
                        arguments.Add(value);
                        break;
                }
            }

            var call = new Call(_name, [.. arguments]);
            if (shape == typeof(IAsyncEnumerable<>))
            {
                return YieldAsync(sandbox, call, callbacks, cancellation);
            }

            var result = ReturnAsync(sandbox, call, callbacks, cancellation);
            return shape == typeof(ValueTask<>) ? new ValueTask<T>(result)
                : shape == typeof(ValueTask) ? new ValueTask(result)
                : result;
        }

        private static async Task<T> ReturnAsync(
            Sandbox sandbox,
            Call call,
            List<(MethodInfo, object)> callbacks,
            CancellationToken cancellation
        )
        {
            var last =
                callbacks.Count == 0
                    ? await sandbox.CallAsync(call, cancellation)
                    : await ReportAsync(sandbox, call, callbacks, cancellation).LastAsync(cancellation);
            return ((CallResult)last).GetValue<T>();
        }

        private static async IAsyncEnumerable<T> YieldAsync(
            Sandbox sandbox,
            Call call,
            List<(MethodInfo, object)> callbacks,
            [EnumeratorCancellation] CancellationToken cancellation
        )
        {
            await foreach (var happened in ReportAsync(sandbox, call, callbacks, cancellation))
            {
                if (happened is Yielded yielded)
                {
                    yield return yielded.GetValue<T>();
                }

                (happened as CallResult)?.EnsureReturned();
            }
        }

        /// <summary>The call's events. Each callback has finished with a yield before the next event is taken.</summary>
        private static async IAsyncEnumerable<CallEvent> ReportAsync(
            Sandbox sandbox,
            Call call,
            List<(MethodInfo, object)> callbacks,
            [EnumeratorCancellation] CancellationToken cancellation
        )
        {
            await foreach (var happened in sandbox.StreamAsync(call, cancellation))
            {
                foreach (var (callback, target) in happened is Yielded ? callbacks : [])
                {
                    var values = Array.ConvertAll(callback.GetParameters(), p =>
                        (((Yielded)happened).Values.ElementAtOrDefault(p.Position) ?? PackedValue.Nil).As(
                            p.ParameterType
                        )
                    );
                    await (
                        callback.Invoke(target, BindingFlags.DoNotWrapExceptions, null, values, null) switch
                        {
                            Task task => task,
                            ValueTask task => task.AsTask(),
                            _ => Task.CompletedTask,
                        }
                    );
                }

                yield return happened;
            }
        }
    }
}
