using System.Text.Json;
using System.Text.Json.Nodes;
using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Agents;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Request = ModelContextProtocol.Server.RequestContext<ModelContextProtocol.Protocol.CallToolRequestParams>;

namespace Hoosegow.Cli.Mcp;

/// <summary>The server's two tools. A mistake in their arguments is an answer, for the model to act on.</summary>
internal sealed class CodeTools(Desk[] desks, BuildProgress builds)
{
    private const string RunCode = "run_code";
    private const string Reset = "reset";

    private static readonly int MaxTextLength = new CodeToolOptions().MaxTextLength;

    private string BadLanguage =>
        $"The argument 'language' must be {string.Join(" or ", desks.Select(desk => desk.Language))}.";

    public McpServerOptions ServerOptions() =>
        new()
        {
            ServerInfo = new Implementation
            {
                Name = "hoosegow",
                Version = typeof(CodeTools).Assembly.GetName().Version!.ToString(fieldCount: 3),
            },
            Handlers = new McpServerHandlers
            {
                ListToolsHandler = (_, _) => ValueTask.FromResult(new ListToolsResult { Tools = Describe() }),
                CallToolHandler = CallAsync,
            },
        };

    private static string? Text(Request request, string argument) =>
        request.Params?.Arguments?.TryGetValue(argument, out var value) == true && value.ValueKind != JsonValueKind.Null
            ? value.ToString()
            : null;

    private static CallToolResult Answer(string text, bool isError) =>
        new() { Content = [new TextContentBlock { Text = text }], IsError = isError };

    private static JsonElement Schema(JsonObject properties, params string[] required) =>
        JsonSerializer.SerializeToElement(
            new
            {
                type = "object",
                properties,
                required,
            }
        );

    private List<Tool> Describe() =>
        [
            new()
            {
                Name = RunCode,
                Description = string.Join(
                    "\n\n",
                    desks
                        .Select(desk => $"{desk.Language}: {desk.Description}")
                        .Prepend("Runs code in a locked-down container, which cannot see the user's files.")
                ),
                InputSchema = Schema(
                    new JsonObject
                    {
                        ["language"] = LanguageSchema(),
                        ["code"] = new JsonObject { ["type"] = "string", ["description"] = "The source code to run." },
                    },
                    required: ["language", "code"]
                ),
            },
            new()
            {
                Name = Reset,
                Description = $"Discards the variables and files of {RunCode}, for one language or for all.",
                InputSchema = Schema(new JsonObject { ["language"] = LanguageSchema() }),
            },
        ];

    private JsonObject LanguageSchema() =>
        new() { ["type"] = "string", ["enum"] = new JsonArray([.. desks.Select(desk => (JsonNode)desk.Language)]) };

    private ValueTask<CallToolResult> CallAsync(Request request, CancellationToken cancellation) =>
        request.Params?.Name switch
        {
            RunCode => RunAsync(request, cancellation),
            Reset => ResetAsync(Text(request, "language")),
            _ => throw new McpProtocolException($"The tools are {RunCode} and {Reset}.", McpErrorCode.InvalidParams),
        };

    private async ValueTask<CallToolResult> RunAsync(Request request, CancellationToken cancellation)
    {
        if (Array.Find(desks, each => each.Language == Text(request, "language")) is not { } desk)
        {
            return Answer(BadLanguage, isError: true);
        }

        if (Text(request, "code") is not { } code)
        {
            return Answer("The argument 'code' must be a string with the source code.", isError: true);
        }

        var progress = new CallProgress(() => builds.Take(desk.Language));
        var running = CodeRunner.CollectAsync(desk.StreamAsync(code, cancellation), progress.Observe);
        if (request.Params?.ProgressToken is { } token)
        {
            await progress.ReportAsync(request.Server, token, running);
        }

        var result = await running;
        return new CallToolResult
        {
            Content = [.. ModelReport.Of(result, MaxTextLength).Select(content => content.ToContentBlock())],
            IsError = result.Status != CallStatus.Returned,
        };
    }

    private async ValueTask<CallToolResult> ResetAsync(string? language)
    {
        var chosen = Array.FindAll(desks, desk => language is null || desk.Language == language);
        foreach (var desk in chosen)
        {
            await desk.ResetAsync();
        }

        return chosen.Length == 0
            ? Answer(BadLanguage, isError: true)
            : Answer("The variables and files are gone.", isError: false);
    }
}
