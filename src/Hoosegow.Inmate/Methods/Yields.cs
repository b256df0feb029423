using Hoosegow.Inmate.Calls;
using PolyType;
using PolyType.Abstractions;

namespace Hoosegow.Inmate.Methods;

/// <summary>
/// The ways a method sends values while it runs: an async stream, a delegate, an <see cref="IProgress{T}"/> or a
/// <see cref="Checkpoint{T}"/>. Generic code is reached through type shapes, because Native AOT cannot make a generic
/// type at run time.
/// </summary>
internal sealed class Yields : TypeShapeVisitor, ITypeShapeFunc
{
    private static readonly Yields Instance = new();

    public static bool IsSupplied(Type type) =>
        type.IsSubclassOf(typeof(Delegate))
        || type.IsGeneric(typeof(IProgress<>))
        || type.IsGeneric(typeof(Checkpoint<>));

    public static object? Supply(Type type, ITypeShapeProvider shapes, CallScope scope)
    {
        if (type.IsSubclassOf(typeof(Delegate)))
        {
            return shapes.GetTypeShapeOrThrow(type).Accept(Instance, scope);
        }

        var valueShape = shapes.GetTypeShapeOrThrow(type.GenericTypeArguments[0]);
        return valueShape.Invoke(Instance, new Wanted(type, scope));
    }

    /// <summary>A function that picks one of a delegate's arguments.</summary>
    public static Func<TArguments, (object?, ITypeShape)> GetterOf<TArguments>(IParameterShape parameter) =>
        (Func<TArguments, (object?, ITypeShape)>)parameter.Accept(Instance)!;

    /// <summary>Yields each element of <paramref name="result"/>, if it is an async stream.</summary>
    public static bool TryDrain(object result, ITypeShape shape, CallScope scope)
    {
        if (shape is not IEnumerableTypeShape { IsAsyncEnumerable: true })
        {
            return false;
        }

        var draining = (Task)shape.Accept(Instance, new Returned(result, scope))!;
        draining.GetAwaiter().GetResult();
        return true;
    }

    /// <summary>Makes the <see cref="IProgress{T}"/> or <see cref="Checkpoint{T}"/> that is wanted.</summary>
    public object? Invoke<T>(ITypeShape<T> typeShape, object? state)
    {
        var (type, scope) = (Wanted)state!;
        return type.IsInterface ? new Reporter<T>(typeShape, scope) : new Checkpoint<T>(typeShape, scope);
    }

    /// <summary>Gives the task that drains a returned stream.</summary>
    public override object? VisitEnumerable<TEnumerable, TElement>(
        IEnumerableTypeShape<TEnumerable, TElement> enumerableShape,
        object? state = null
    )
    {
        var (stream, scope) = (Returned)state!;
        return DrainAsync();

        async Task DrainAsync()
        {
            await foreach (var element in (IAsyncEnumerable<TElement>)stream)
            {
                scope.Yield((element, enumerableShape.ElementType));
            }
        }
    }

    /// <summary>Makes a delegate that yields its arguments.</summary>
    public override object? VisitFunction<TFunction, TArguments, TResult>(
        IFunctionTypeShape<TFunction, TArguments, TResult> functionShape,
        object? state = null
    )
    {
        var scope = (CallScope)state!;
        var getters = functionShape.Parameters.Select(GetterOf<TArguments>).ToArray();
        return functionShape.IsAsync
            ? functionShape.FromAsyncDelegate((ref arguments) => new ValueTask<TResult>(Yield(arguments)))
            : functionShape.FromDelegate((ref arguments) => Yield(arguments));

        TResult Yield(TArguments arguments)
        {
            scope.Yield(Array.ConvertAll(getters, get => get(arguments)));
            return default!;
        }
    }

    /// <summary>Gives what <see cref="GetterOf"/> returns.</summary>
    public override object? VisitParameter<TArguments, TParameter>(
        IParameterShape<TArguments, TParameter> parameterShape,
        object? state = null
    )
    {
        var get = parameterShape.GetGetter();
        return new Func<TArguments, (object?, ITypeShape)>(arguments =>
            (get(ref arguments), parameterShape.ParameterType)
        );
    }

    private sealed record Wanted(Type Type, CallScope Scope);

    private sealed record Returned(object Stream, CallScope Scope);

    private sealed class Reporter<T>(ITypeShape shape, CallScope scope) : IProgress<T>
    {
        public void Report(T value) => scope.Yield((value, shape));
    }
}
