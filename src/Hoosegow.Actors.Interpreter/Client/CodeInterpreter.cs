using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Hoosegow.Actors.Interpreter.Configuration;
using Hoosegow.Actors.Interpreter.Images;
using Hoosegow.Actors.Interpreter.Running;

namespace Hoosegow.Actors.Interpreter;

/// <summary>
/// A sandbox that runs one language's source. A cell that is run on it stands alone, at the sandbox's isolation level.
/// For cells that share state, <see cref="Open"/> a notebook.
/// </summary>
public sealed class CodeInterpreter : CodeRunner
{
    private static readonly TimeSpan DefaultIdleTimeout = TimeSpan.FromMinutes(30);
    private static readonly ConditionalWeakTable<ActorSystem, Registry> Registries = [];

    private readonly WarmLeases _leases;

    private CodeInterpreter(Sandbox sandbox, InterpreterSettings settings)
        : base(settings)
    {
        Sandbox = sandbox;
        _leases = new WarmLeases(sandbox, settings);
    }

    internal Sandbox Sandbox { get; }

    /// <summary>Starts an interpreter in a plain actor system. It drains when the system shuts down.</summary>
    /// <param name="system">The actor system.</param>
    /// <param name="language">What it runs.</param>
    /// <param name="configure">Changes the default options.</param>
    /// <param name="name">Needed for a second interpreter of one language in the same system.</param>
    /// <exception cref="ArgumentException">A package or another of the interpreter's own options is wrong.</exception>
    /// <exception cref="HoosegowConfigurationException">The sandbox's options are wrong.</exception>
    public static CodeInterpreter Start(
        ActorSystem system,
        CodeLanguage language,
        Action<CodeInterpreterOptions>? configure = null,
        string? name = null
    )
    {
        var setup = new SandboxSetup(language, configure);
        var usualName = $"hoosegow-{language.ToString().ToLowerInvariant()}-interpreter";
        return new CodeInterpreter(Sandbox.Start(system, setup.Apply, name ?? usualName), setup.Settings);
    }

    /// <summary>An interpreter of a system that Akka.Hosting has started.</summary>
    /// <param name="system">The actor system.</param>
    /// <param name="language">Needed if the system has both.</param>
    /// <exception cref="InvalidOperationException">There is no such interpreter, or more than one.</exception>
    public static CodeInterpreter For(ActorSystem system, CodeLanguage? language = null)
    {
        var all = Registries.GetOrCreateValue(system).Where(each => language is null || each.Key == language);
        return all.ToList() switch
        {
            [var only] => only.Value,
            [] => throw new InvalidOperationException(
                $"The actor system has no interpreter for {language?.ToString() ?? "any language"}. "
                    + "Add one with WithCodeInterpreter, and start the host first."
            ),
            _ => throw new InvalidOperationException("The actor system has several interpreters. Name the language."),
        };
    }

    /// <inheritdoc/>
    public override async IAsyncEnumerable<CellEvent> StreamAsync(
        Cell cell,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(cell);
        var run = CellCall.Alone(cell, Settings);
        await foreach (var happened in Sandbox.StreamAsync(run.Call, cancellation).ConfigureAwait(false))
        {
            if (run.Translate(happened) is { } translated)
            {
                yield return translated;
            }
        }
    }

    /// <summary>Opens a notebook. It costs nothing until its first cell, which takes a container.</summary>
    /// <param name="idleTimeout">
    /// After this long without a cell, the container is given up and the state is lost. The default is 30 minutes.
    /// </param>
    public Notebook Open(TimeSpan? idleTimeout = null)
    {
        var idle = idleTimeout ?? DefaultIdleTimeout;
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(idle, TimeSpan.Zero, nameof(idleTimeout));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(idle, WarmLeases.LongestIdle, nameof(idleTimeout));
        return new Notebook(_leases, Settings, idle);
    }

    /// <summary>Rejects new cells, lets running ones finish for a bounded time, and removes every container.</summary>
    public Task StopAsync() => Sandbox.StopAsync();

    internal static void Register(ActorSystem system, Sandbox sandbox, InterpreterSettings settings) =>
        Registries.GetOrCreateValue(system)[settings.Language] = new CodeInterpreter(sandbox, settings);

    private sealed class Registry : ConcurrentDictionary<CodeLanguage, CodeInterpreter>;
}
