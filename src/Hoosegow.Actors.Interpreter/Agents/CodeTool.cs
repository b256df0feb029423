using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.AI;

namespace Hoosegow.Actors.Interpreter.Agents;

/// <summary>Runs the code that a model gives. Whatever that does, the model gets an answer to act on.</summary>
internal sealed class CodeTool : AIFunction
{
    private const int LeastTextLength = 100;

    private static readonly JsonElement Schema = JsonElement.Parse(
        """
        {
          "type": "object",
          "properties": { "code": { "type": "string", "description": "The source code to run." } },
          "required": ["code"],
          "additionalProperties": false
        }
        """
    );

    private readonly Func<AIFunctionArguments, CodeRunner> _runnerOf;
    private readonly ApplicationTool[] _tools;
    private readonly int _maxTextLength;
    private readonly Action<CellResult>? _onResult;

    public CodeTool(CodeRunner runner, CodeToolOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MaxTextLength, LeastTextLength);
        _runnerOf = options.NotebookOf ?? (Func<AIFunctionArguments, CodeRunner>)(_ => runner);
        _tools = ApplicationTool.From(options.HostFunctions);
        _maxTextLength = options.MaxTextLength;
        _onResult = options.OnResult;

        var keepsState = runner is Notebook || options.NotebookOf is not null;
        Name = options.Name ?? $"run_{runner.Settings.Language.ToString().ToLowerInvariant()}";
        Description = ToolDescription.Of(runner.Settings, keepsState, _tools);
    }

    public override string Name { get; }

    public override string Description { get; }

    public override JsonElement JsonSchema => Schema;

    protected override async ValueTask<object?> InvokeCoreAsync(
        AIFunctionArguments arguments,
        CancellationToken cancellationToken
    )
    {
        if (CodeIn(arguments) is not { } code)
        {
            return "Nothing ran: the argument 'code' must be a string with the source code.";
        }

        var cell = _tools.Aggregate(new Cell(code), (each, tool) => tool.GiveTo(each, arguments));
        var result = await _runnerOf(arguments).RunAsync(cell, cancellationToken).ConfigureAwait(false);
        _onResult?.Invoke(result);

        // Not every chat client takes content as a tool's result, and all of them take a string.
        var report = ModelReport.Of(result, _maxTextLength);
        return report is [TextContent only] ? only.Text : report;
    }

    private static string? CodeIn(AIFunctionArguments arguments) =>
        arguments.GetValueOrDefault("code") switch
        {
            string text => text,
            JsonElement { ValueKind: JsonValueKind.String } json => json.GetString(),
            JsonValue json when json.TryGetValue(out string? text) => text,
            _ => null,
        };
}
