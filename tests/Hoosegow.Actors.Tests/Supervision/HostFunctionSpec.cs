using System.Text.Json;
using System.Threading.Channels;
using Akka.Actor;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Tests;

/// <summary>The test plays the inmate, and so can ask for anything.</summary>
public sealed class HostFunctionSpec : ActorSpec
{
    private readonly Channel<AnswerMessage> _answers = Channel.CreateUnbounded<AnswerMessage>();

    public HostFunctionSpec()
    {
        Engine.OnStart = container => container.SayReady("shared", "process", "kwargs", "host");
        Engine.OnCall = container =>
        {
            if (container.LastInput[0] == AnswerMessage.Mark)
            {
                _answers.Writer.TryWrite(AnswerMessage.Decode(container.LastInput.AsMemory(AnswerMessage.HeaderSize)));
            }
            else
            {
                container.Say("accepted", null);
            }
        };
    }

    [Theory]
    [InlineData("""["a"]""", "{}", "\"a 10 \"")]
    [InlineData("""["a",1,2,3]""", "{}", "\"a 1 2+3\"")]
    [InlineData("[]", """{"max_rows":1,"Table":"a"}""", "\"a 1 \"")]
    [InlineData("[]", "{}", "Wrong arguments for f(table, maxRows, ids): 'table' is missing.")]
    [InlineData("[null]", "{}", "'table' cannot be null.")]
    [InlineData("""["a","b"]""", "{}", "'maxRows' has the wrong type.")]
    [InlineData("""["a",99999999999]""", "{}", "'maxRows' has the wrong type.")]
    [InlineData("""["a"]""", """{"table":"b"}""", "it got 'table' twice.")]
    [InlineData("""["a"]""", """{"ended":1}""", "it has no parameter 'ended'.")]
    public async Task Arguments_fill_only_the_delegates_own_parameters(string args, string kwargs, string outcome)
    {
        static string Query(CancellationToken ended, string table, int maxRows = 10, params int[] ids) =>
            ended.IsCancellationRequested ? "" : $"{table} {maxRows} {string.Join('+', ids)}";
        var container = await BeginWithAsync(Query);

        Assert.EndsWith(outcome, await AskAsync(container, args, kwargs));
    }

    [Fact]
    public async Task A_delegate_may_return_nothing_or_any_kind_of_task_and_may_take_the_request_as_it_came()
    {
        var call = new Call("any")
            .WithHostFunction("nothing", () => { })
            .WithHostFunction("task", async () => await Task.Yield())
            .WithHostFunction("value_task", () => new ValueTask<int>(1))
            .WithHostFunction("bound", new Func<int>(new List<int> { 1, 2 }.Sum))
            .WithHostFunction("raw", (HostRequest request) => request.NamedArguments["x"].As<JsonElement>());
        Start();
        var container = await BeginAsync(call);

        Assert.Equal("null", await AskAsync(container, function: "nothing"));
        Assert.Equal("null", await AskAsync(container, function: "task"));
        Assert.Equal("1", await AskAsync(container, function: "value_task"));
        Assert.Equal("3", await AskAsync(container, function: "bound"));
        Assert.Equal("""{"a":[1]}""", await AskAsync(container, "[0]", """{"x":{"a":[1]}}""", function: "raw"));
        Assert.EndsWith("there are 1 too many.", await AskAsync(container, "[1]", function: "task"));
        Assert.Equal("The call has no host function 'ToString'.", await AskAsync(container, function: "ToString"));
    }

    [Fact]
    public async Task Nothing_of_an_exception_in_a_constructor_reaches_the_inmate()
    {
        var container = await BeginWithAsync((Guarded guarded) => guarded.Id);

        Assert.Equal(
            "Wrong arguments for f(guarded): 'guarded' has the wrong type.",
            await AskAsync(container, """[{"id":0}]""")
        );
    }

    [Fact]
    public async Task An_actor_answers_with_a_value_or_a_failure_and_sees_the_end_of_the_call()
    {
        var actor = CreateTestProbe();
        Start();
        var container = await BeginAsync(new Call("any") { Id = "a" }.WithHostFunction("f", actor.Ref));
        async Task<string> ReplyAsync(object reply)
        {
            var answer = AskAsync(container, "[5]");
            var request = await actor.ExpectMsgAsync<HostRequest>();
            Assert.Equal(("a", "f", 5), (request.CallId, request.Function, request.Arguments[0].As<int>()));
            actor.Reply(reply);
            return await answer;
        }

        Assert.Equal("6", await ReplyAsync(6));
        Assert.Equal("No.", await ReplyAsync(new Status.Failure(new HostFunctionException("No."))));
        Assert.Equal("The host function 'f' failed.", await ReplyAsync(new Status.Failure(new IOException("secret"))));
        Assert.Equal("The host function 'f' failed.", await ReplyAsync(new IOException("secret")));

        Request(container);
        await actor.ExpectMsgAsync<HostRequest>();
        var asker = await actor.WatchAsync(actor.LastSender);
        container.Say("return", 1);
        await actor.ExpectTerminatedAsync(asker);
    }

    [Fact]
    public async Task An_answer_that_is_over_a_limit_or_cannot_be_encoded_is_an_error_that_the_inmate_can_handle()
    {
        object[] values = [new byte[4000], JsonElement.Parse("[[[[1]]]]"), new Unreadable()];
        var container = await BeginWithAsync(
            (int which) => values[which],
            limits => (limits.Arguments, limits.Nesting) = (2048, 3)
        );

        Assert.Equal("The answer of 'f' is over the limit for arguments, 2 KiB.", await AskAsync(container, "[0]"));
        Assert.Equal("The answer of 'f' is nested more deeply than the limit of 3.", await AskAsync(container, "[1]"));
        Assert.Equal("The host function 'f' failed.", await AskAsync(container, "[2]"));
    }

    [Theory]
    [InlineData(3, 8, 0, CallStatus.OutputLimit, "limit of 3 requests")]
    [InlineData(100, 3, 0, CallStatus.ProtocolError, "more than 3 requests")]
    [InlineData(100, 8, 20_000, CallStatus.OutputLimit, "to a host function, and the limit is 1 KiB")]
    public async Task A_request_past_a_limit_ends_the_call_and_is_not_run(
        int count,
        int atOnce,
        int size,
        CallStatus status,
        string message
    )
    {
        var running = Channel.CreateUnbounded<CancellationToken>();
        var container = await BeginWithAsync(
            (string _, CancellationToken ended) => running.Writer.TryWrite(ended) ? Task.Delay(-1, ended) : null,
            limits => (limits.HostRequests, limits.ConcurrentHostRequests, limits.Result) = (count, atOnce, 1024)
        );
        var tokens = new List<CancellationToken>();
        while (tokens.Count < 3)
        {
            Request(container, """[""]""");
            tokens.Add(await running.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience));
        }

        Request(container, $"[\"{new string('x', size)}\"]");

        (await ExpectMsgAsync<CallResult>()).Is(status, message);
        Assert.All(tokens, token => Assert.True(token.IsCancellationRequested));
        Assert.Equal(0, running.Reader.Count);
    }

    [Fact]
    public async Task The_deadline_runs_while_a_function_does_and_cancels_it()
    {
        var began = new TaskCompletionSource<CancellationToken>(TaskCreationOptions.RunContinuationsAsynchronously);
        var container = await BeginWithAsync(
            (CancellationToken ended) =>
            {
                began.SetResult(ended);
                return new TaskCompletionSource().Task;
            }
        );
        Request(container);
        var token = await began.Task.WaitAsync(Eventually.Patience);
        Assert.False(token.IsCancellationRequested);

        Advance(TimeSpan.FromSeconds(30));
        await Eventually.True(() => token.IsCancellationRequested);
        container.Exit(0);

        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.TimedOut, "time limit of 30 s");
    }

    [Fact]
    public async Task The_answer_of_a_lost_attempt_is_not_given_to_the_next()
    {
        var asked = Channel.CreateUnbounded<TaskCompletionSource<string>>();
        var call = new Call("any") { SafeToRepeat = true }.WithHostFunction("f", () =>
        {
            var answer = new TaskCompletionSource<string>();
            asked.Writer.TryWrite(answer);
            return answer.Task;
        });
        Start();
        var first = await BeginAsync(call);
        Request(first);
        var late = await asked.Reader.ReadAsync();
        first.Exit(137, wasRemoved: true);
        await ExpectMsgAsync<CallStarted>();

        var answer = AskAsync(Engine.All[1]);
        var timely = await asked.Reader.ReadAsync();
        late.SetResult("late");
        timely.SetResult("timely");

        Assert.Equal("\"timely\"", await answer);
        Assert.Equal((1, 0), (first.Calls, _answers.Reader.Count));
    }

    [Theory]
    [InlineData(Isolation.Shared)]
    [InlineData(Isolation.Process)]
    public async Task A_runner_that_would_drop_a_part_of_the_call_never_sees_it_and_serves_the_next(Isolation isolation)
    {
        Engine.OnStart = container => container.SayReady();
        Start(options => (options.Isolation, options.Pool.MaxConcurrentCalls) = (isolation, 1));

        var named = await Sandbox.CallAsync(new Call("any").WithNamedArgument("a", 1));
        var asking = await Sandbox.CallAsync(new Call("any").WithHostFunction("f", () => 1));
        (await BeginAsync()).Say("return", 1);

        Assert.False(named.Is(CallStatus.Rejected, "has named arguments").MayHaveRun);
        Assert.False(asking.Is(CallStatus.Rejected, "has host functions").MayHaveRun);
        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Returned);
        Assert.Equal(1, Engine.All[0].Calls);
    }

    [Theory]
    [InlineData("")]
    [InlineData("_hidden")]
    [InlineData("get-row")]
    public void A_name_that_an_inmate_could_not_write_is_refused(string name) =>
        Assert.Throws<ArgumentException>(() => new Call("any").WithHostFunction(name, () => 1));

    private Task<FakeContainer> BeginWithAsync(Delegate function, Action<LimitOptions>? configure = null)
    {
        Start(options => configure?.Invoke(options.Limits));
        return BeginAsync(new Call("any").WithHostFunction("f", function));
    }

    private static void Request(FakeContainer container, string args = "[]", string kwargs = "{}", string name = "f") =>
        container.Say(JsonElement.Parse($"""["host",[1,"{name}",{args},{kwargs}]]"""));

    /// <summary>The error, or else the value as JSON.</summary>
    private async Task<string> AskAsync(
        FakeContainer container,
        string args = "[]",
        string kwargs = "{}",
        string function = "f"
    )
    {
        Request(container, args, kwargs, function);
        var answer = await _answers.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience);
        return answer.Error ?? new PackedValue(answer.Value).ToString();
    }

    public sealed class Unreadable
    {
        public int Value
        {
            get => field > 0 ? field : throw new InvalidOperationException("secret");
            set;
        }
    }

    public sealed record Guarded(int Id)
    {
        public int Id { get; } = Id > 0 ? Id : throw new InvalidOperationException("secret");
    }
}
