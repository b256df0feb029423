using System.Collections.ObjectModel;
using System.Reflection;
using Hoosegow.Inmate.Calls;
using PolyType;
using PolyType.Abstractions;

namespace Hoosegow.Inmate.Methods;

/// <summary>Makes the delegate for a parameter that is marked <see cref="FromHostAttribute"/>.</summary>
internal sealed class HostDelegates : TypeShapeVisitor
{
    private static readonly HostDelegates Instance = new();

    public static object? Supply(ParameterInfo parameter, ITypeShapeProvider shapes, HostRequests host)
    {
        var name = parameter.Name!;
        if (!parameter.ParameterType.IsSubclassOf(typeof(Delegate)))
        {
            throw new NotSupportedException($"The parameter '{name}' is marked [FromHost], so it must be a delegate.");
        }

        if (parameter.IsOptional && host.Find(name) is null)
        {
            return null;
        }

        return shapes.GetTypeShapeOrThrow(parameter.ParameterType).Accept(Instance, new Wanted(name, host));
    }

    public override object? VisitFunction<TFunction, TArguments, TResult>(
        IFunctionTypeShape<TFunction, TArguments, TResult> functionShape,
        object? state = null
    )
    {
        var (name, host) = (Wanted)state!;
        var result = functionShape.IsVoidLike ? null : functionShape.ReturnType;

        // A token stays here: the host's function gets one of its own, for the end of the call.
        var getters = functionShape
            .Parameters.Where(parameter => parameter.ParameterType.Type != typeof(CancellationToken))
            .Select(Yields.GetterOf<TArguments>)
            .ToArray();
        return functionShape.IsAsync
            ? functionShape.FromAsyncDelegate((ref arguments) => new(host.CallAsync<TResult>(With(arguments), result)))
            : functionShape.FromDelegate((ref arguments) => host.Call<TResult>(With(arguments), result));

        HostCall With(TArguments arguments) =>
            new(
                name,
                Array.ConvertAll(getters, get => get(arguments)),
                ReadOnlyDictionary<string, (object?, ITypeShape)>.Empty
            );
    }

    private sealed record Wanted(string Name, HostRequests Host);
}
