using System.Reflection;
using System.Runtime.CompilerServices;

namespace Hoosegow.Actors.Client;

/// <summary>One call through a proxy. It turns the call's events into callbacks and a value, or into yields.</summary>
internal sealed class ProxyCall(Sandbox sandbox, Call call, List<YieldCallback> callbacks)
{
    public async Task<T> ValueAsync<T>(CancellationToken cancellation)
    {
        var result =
            callbacks.Count == 0
                ? await sandbox.CallAsync(call, cancellation)
                : (CallResult)await EventsAsync(cancellation).LastAsync(cancellation);
        return result.GetValue<T>();
    }

    public async IAsyncEnumerable<T> YieldsAsync<T>([EnumeratorCancellation] CancellationToken cancellation)
    {
        await foreach (var happened in EventsAsync(cancellation))
        {
            if (happened is Yielded yielded)
            {
                yield return yielded.GetValue<T>();
            }
            else if (happened is CallResult result)
            {
                result.EnsureReturned();
            }
        }
    }

    /// <summary>The call's events. Each callback has finished with a yield before the next event is taken.</summary>
    private async IAsyncEnumerable<CallEvent> EventsAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        await foreach (var happened in sandbox.StreamAsync(call, cancellation))
        {
            if (happened is Yielded yielded)
            {
                foreach (var callback in callbacks)
                {
                    await callback.InvokeAsync(yielded);
                }
            }

            yield return happened;
        }
    }
}

/// <summary>A delegate or an <see cref="IProgress{T}"/> that the caller passed.</summary>
internal sealed record YieldCallback(MethodInfo Method, object Target)
{
    public Task InvokeAsync(Yielded yielded)
    {
        var values = Array.ConvertAll(Method.GetParameters(), parameter => ValueFor(parameter, yielded));
        return Method.Invoke(Target, BindingFlags.DoNotWrapExceptions, binder: null, values, culture: null) switch
        {
            Task task => task,
            ValueTask task => task.AsTask(),
            _ => Task.CompletedTask,
        };
    }

    private static object? ValueFor(ParameterInfo parameter, Yielded yielded)
    {
        var value = yielded.Values.ElementAtOrDefault(parameter.Position) ?? PackedValue.Nil;
        return value.As(parameter.ParameterType);
    }
}
