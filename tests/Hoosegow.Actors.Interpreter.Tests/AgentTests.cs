using System.ComponentModel;
using Microsoft.Extensions.AI;

namespace Hoosegow.Actors.Interpreter.Tests;

/// <summary>The tool, as the real function-invoking client calls it for a scripted model.</summary>
[Trait("Suite", "Full")]
[Collection(nameof(Interpreters))]
public sealed class AgentTests(Interpreters interpreters)
{
    private static readonly AIFunction PriceOf = AIFunctionFactory.Create(
        [Description("Looks up a price.")]
        (string item, int count = 1) =>
            item == "secret" ? throw new IOException("password") : new { Total = 3 * count },
        "price-of"
    );

    private Notebook Python => interpreters.NotebookOf(CodeLanguage.Python);

    [Fact]
    public async Task A_model_keeps_its_state_and_reads_its_errors()
    {
        var answers = await ConverseAsync(Python.AsAIFunction(), "x = 20", "print('hi')\nx + 22", "1 / 0", 5);

        Assert.Equal(["The code ran, and printed nothing.", "hi\n\nvalue:\n42"], answers[..2]);
        Assert.Matches("(?s)^error:\nTraceback.*ZeroDivisionError: division by zero$", (string)answers[2]!);
        Assert.StartsWith("Nothing ran", (string)answers[3]!);
    }

    [Fact]
    public async Task Conversations_that_share_a_tool_have_a_notebook_each_and_hear_of_its_loss()
    {
        await using var other = interpreters.Of(CodeLanguage.Python).Open();
        var current = new AsyncLocal<Notebook> { Value = Python };
        var tool = interpreters.Of(CodeLanguage.Python).AsAIFunction(new() { NotebookOf = _ => current.Value! });

        await ConverseAsync(tool, "private = 1");
        current.Value = other;
        var answers = await ConverseAsync(tool, "'private' in globals()", "import os; os._exit(1)");

        Assert.Equal("value:\nFalse", answers[0]);
        Assert.Contains("variables and files of earlier calls are gone", (string)answers[1]!);
    }

    [Theory]
    [InlineData("plt.show()")]
    [InlineData("plt.savefig('agent.png'); plt.close()")]
    [InlineData("plt.savefig('agent.png'); plt.show()")]
    public async Task A_figure_is_one_image_whether_it_is_shown_or_saved(string how)
    {
        var answers = await ConverseAsync(
            Python.AsAIFunction(),
            $"import matplotlib.pyplot as plt\nplt.plot([1])\n{how}"
        );

        var contents = Assert.IsType<IEnumerable<AIContent>>(answers[0], exactMatch: false);
        Assert.Equal("image/png", Assert.Single(contents.OfType<DataContent>()).MediaType);
    }

    [Fact]
    public async Task Long_output_is_cut_in_the_middle_and_the_application_gets_all_of_it()
    {
        CellResult? whole = null;
        var tool = Python.AsAIFunction(new() { MaxTextLength = 100, OnResult = result => whole = result });

        var answers = await ConverseAsync(tool, "print('a' * 49 + '😀' * 500 + 'z' * 49)");

        Assert.Equal($"{new string('a', 49)}\n[... 1000 characters cut ...]\n{new string('z', 49)}", answers[0]);
        Assert.Equal(1099, whole!.Stdout.Length);
    }

    [Theory]
    [InlineData(CodeLanguage.Python, "host.price_of('tea', count=2)['total']")]
    [InlineData(
        CodeLanguage.CSharp,
        """record Price(int Total); (await Host.CallAsync<Price>("price_of", "tea", 2)).Total"""
    )]
    public async Task Generated_code_calls_the_applications_own_tools(CodeLanguage language, string code)
    {
        var tool = interpreters.NotebookOf(language).AsAIFunction(new() { HostFunctions = { PriceOf } });

        Assert.Equal(["value:\n6"], await ConverseAsync(tool, code));
    }

    [Theory]
    [InlineData("host.price_of()", "Wrong arguments for price_of(item, count): it needs 'item'.")]
    [InlineData("host.price_of('a', item='b')", "is not one of them, or is given twice.")]
    [InlineData("host.price_of('a', 1, 2)", "it takes at most 2, and got 3.")]
    [InlineData("host.price_of('secret')", "The host function 'price_of' failed.")]
    public async Task A_tool_that_is_misused_or_fails_gives_the_code_an_error(string code, string error)
    {
        var answers = await ConverseAsync(Python.AsAIFunction(new() { HostFunctions = { PriceOf } }), code);

        Assert.EndsWith(error, (string)answers[0]!);
    }

    [Fact]
    public void A_tool_that_needs_approval_cannot_be_given_to_code()
    {
        var options = new CodeToolOptions { HostFunctions = { new ApprovalRequiredAIFunction(PriceOf) } };

        Assert.Contains("needs approval", Assert.Throws<ArgumentException>(() => Python.AsAIFunction(options)).Message);
    }

    [Fact]
    public void The_description_names_the_language_the_packages_the_limits_and_the_tools()
    {
        var python = Python.AsAIFunction(new() { HostFunctions = { PriceOf } });
        var csharp = interpreters.Of(CodeLanguage.CSharp).AsAIFunction();

        Assert.Equal(("run_python", "run_csharp"), (python.Name, csharp.Name));
        Assert.Matches(
            "Python 3.*kept between calls.*: greeting. Limits: 30 s for a call, 1 GiB of memory, no network",
            python.Description
        );
        Assert.Contains("\n- price_of(item, count): Looks up a price.", python.Description);
        Assert.Matches($"C#.*starts afresh.*{TestPackages.NuGet}", csharp.Description);
    }

    /// <summary>Returns what the model was told after each piece of code that it gave.</summary>
    private static async Task<List<object?>> ConverseAsync(AIFunction tool, params object[] codes)
    {
        var model = new ScriptedModel(new Queue<object>(codes));
        using var client = new ChatClientBuilder(model).UseFunctionInvocation().Build();

        var response = await client.GetResponseAsync("Work it out.", new ChatOptions { Tools = [tool] });

        Assert.Equal("Done.", response.Text);
        return model.Heard;
    }

    private sealed class ScriptedModel(Queue<object> codes) : IChatClient
    {
        public List<object?> Heard { get; } = [];

        public Task<ChatResponse> GetResponseAsync(
            IEnumerable<ChatMessage> messages,
            ChatOptions? options = null,
            CancellationToken cancellationToken = default
        )
        {
            Heard.AddRange(messages.Last().Contents.OfType<FunctionResultContent>().Select(content => content.Result));
            AIContent next = codes.TryDequeue(out var code)
                ? new FunctionCallContent($"call-{codes.Count}", options!.Tools![0].Name, AsFromTheWire(code))
                : new TextContent("Done.");
            return Task.FromResult(new ChatResponse(new ChatMessage(ChatRole.Assistant, [next])));
        }

        public IAsyncEnumerable<ChatResponseUpdate> GetStreamingResponseAsync(
            IEnumerable<ChatMessage> messages,
            ChatOptions? options = null,
            CancellationToken cancellationToken = default
        ) => throw new NotSupportedException();

        public object? GetService(Type serviceType, object? serviceKey = null) => null;

        public void Dispose() { }

        private static Dictionary<string, object?> AsFromTheWire(object code) =>
            new() { ["code"] = System.Text.Json.JsonSerializer.SerializeToElement(code) };
    }
}
