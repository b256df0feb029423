using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>A sandbox that runs, under the name by which requests choose it.</summary>
internal sealed record NodeSandbox(string Name, Sandbox Sandbox, bool AllowsCommands)
{
    /// <summary>Set for an interpreter's sandbox, which has its language's name and never spans a cluster.</summary>
    public CodeInterpreter? Interpreter { get; init; }
}

/// <summary>A node's sandboxes. They are all added before it takes its first request.</summary>
internal sealed class NodeSandboxes
{
    private readonly List<NodeSandbox> _all = [];

    public IReadOnlyList<NodeSandbox> All => _all;

    /// <summary>For a request that names none: the one without a name, or else the only one.</summary>
    public NodeSandbox? Default => _all is [var only] ? only : _all.Find(each => each.Name == SandboxSettings.Unnamed);

    public List<NodeSandbox> Interpreters => _all.FindAll(each => each.Interpreter is not null);

    public static BadHttpRequestException NoInterpreter() =>
        new(
            "This node has no interpreter. Start it with --interpreter python or --interpreter csharp.",
            StatusCodes.Status501NotImplemented
        );

    public void Add(NodeSandbox sandbox) => _all.Add(sandbox);

    public NodeSandbox Choose(string? name) =>
        (name is null ? Default : _all.Find(each => each.Name == name)) ?? throw NotAmong(_all, "sandbox", name);

    public NodeSandbox ChooseInterpreter(string? language)
    {
        var interpreters = Interpreters;
        if (interpreters.Count == 0)
        {
            throw NoInterpreter();
        }

        return interpreters.FindAll(each => language is null || each.Name == language) is [var only]
            ? only
            : throw NotAmong(interpreters, "language", language);
    }

    private static UsageException NotAmong(List<NodeSandbox> known, string key, string? name)
    {
        var problem = name is null ? $"The body needs a '{key}'." : $"Unknown {key} '{name}'.";
        return new UsageException($"{problem} This node has: {string.Join(", ", known.Select(each => each.Name))}.");
    }
}
