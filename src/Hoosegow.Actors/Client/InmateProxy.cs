using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Hoosegow.Actors.Client;

/// <summary>Turns calls of an interface's methods into calls of a sandbox.</summary>
[SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives from it at run time.")]
internal class InmateProxy : DispatchProxy
{
    private static readonly ConcurrentDictionary<MethodInfo, ProxyMethod> Methods = new();

    // DispatchProxy calls a constructor without parameters, so this is set right after it.
    private Sandbox? _sandbox;

    public static T For<T>(Sandbox sandbox)
        where T : class
    {
        if (!typeof(T).IsInterface)
        {
            throw new NotSupportedException($"A proxy needs an interface, and {typeof(T)} is not one.");
        }

        // Checked now, so that a wrong shape fails where the proxy is made and not at its first use.
        var methods = typeof(T)
            .GetInterfaces()
            .Append(typeof(T))
            .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Instance));
        foreach (var method in methods.Where(method => !method.IsGenericMethodDefinition))
        {
            Methods.GetOrAdd(method, ProxyMethod.For);
        }

        var proxy = Create<T, InmateProxy>();
        ((InmateProxy)(object)proxy)._sandbox = sandbox;
        return proxy;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
    {
        ArgumentNullException.ThrowIfNull(targetMethod);
        var sandbox = _sandbox ?? throw new InvalidOperationException("The proxy has no sandbox.");
        return Methods.GetOrAdd(targetMethod, ProxyMethod.For).Invoke(sandbox, args ?? []);
    }
}
