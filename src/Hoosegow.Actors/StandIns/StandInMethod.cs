using Hoosegow.Actors.Calls;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.StandIns;

/// <summary>Calls one of a stand-in's delegates with a call's arguments, and waits for its value.</summary>
internal sealed class StandInMethod(string name, Delegate body)
{
    private readonly AnyDelegate _body = new(body);

    public string Name => name;

    public Task<object?> InvokeAsync(CallMessage message, StandInCall call, CancellationToken cancellation) =>
        _body.InvokeAsync(Bind(message, call, cancellation));

    private object?[] Bind(CallMessage message, StandInCall call, CancellationToken cancellation)
    {
        var binder = new DelegateBinder(_body.Parameters, [typeof(StandInCall), typeof(CancellationToken)]);
        PackedValue[] arguments = [.. message.Arguments.Select(bytes => new PackedValue(bytes))];
        var named = message.Options!.NamedArguments.ToDictionary(each => each.Key, each => new PackedValue(each.Value));
        try
        {
            return binder.Bind(arguments, named, call, cancellation);
        }
        catch (DelegateBinder.MisfitException misfit)
        {
            throw new ArgumentException($"Wrong arguments for '{name}': {misfit.Message}.");
        }
    }
}
