using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Tests;

public sealed class EngineHealthTests
{
    private static readonly InmateImage Image = new("fake", "fake", PromisesReady: true, []);
    private static readonly TimeSpan Start = TimeSpan.FromMinutes(1);

    private readonly EngineHealth _health = new();

    [Theory]
    [InlineData(0, false, 0)]
    [InlineData(1, false, 100)]
    [InlineData(4, false, 800)]
    [InlineData(5000, false, 10_000)]
    [InlineData(5000, true, 1000)]
    public void Backoff_doubles_up_to_a_cap(int failures, bool callsAreWaiting, int milliseconds) =>
        Assert.Equal(TimeSpan.FromMilliseconds(milliseconds), EngineHealth.Backoff(failures, callsAreWaiting));

    [Fact]
    public void An_engine_that_is_down_is_a_problem_until_it_is_prepared()
    {
        _health.OnEngineFailed("no engine", Start);
        _health.OnPreparing();
        Assert.Equal("no engine", _health.Problem(Start + TimeSpan.FromDays(1), hasWorkingContainer: false));

        _health.OnPrepared(Image, Start);
        Assert.Null(_health.Problem(Start, hasWorkingContainer: false));
        Assert.Equal(0, _health.Failures);
    }

    [Fact]
    public void Failed_starts_are_a_problem_from_the_second_on_while_they_are_recent_and_nothing_else_works()
    {
        _health.OnPrepared(Image, Start);
        _health.OnStartFailed("bad luck", Start);
        Assert.Null(_health.Problem(Start, hasWorkingContainer: false));

        _health.OnStartFailed("no room", Start);
        Assert.Equal("no room", _health.Problem(Start + TimeSpan.FromSeconds(19), hasWorkingContainer: false));
        Assert.Null(_health.Problem(Start + TimeSpan.FromSeconds(20), hasWorkingContainer: false));
        Assert.Null(_health.Problem(Start, hasWorkingContainer: true));
    }

    [Fact]
    public void An_image_that_keeps_vanishing_backs_off_though_each_preparation_succeeds()
    {
        for (var i = 0; i < 3; i++)
        {
            _health.OnPrepared(Image, Start);
            _health.OnImageRemoved(Start);
            _health.OnImageRemoved(Start);
        }

        Assert.IsType<EngineState.Down>(_health.State);
        Assert.Equal(Start + TimeSpan.FromMilliseconds(400), _health.NextTry(callsAreWaiting: false));
    }

    [Fact]
    public void A_failure_is_known_by_its_cause_and_not_by_its_text()
    {
        _health.OnEngineFailed("The image was removed from the engine.", Start);
        _health.OnPrepared(Image, Start);

        Assert.Equal(0, _health.Failures);
    }

    [Fact]
    public void A_container_that_works_ends_the_backoff_and_the_next_failure_is_news_again()
    {
        _health.OnPrepared(Image, Start);
        _health.OnStartFailed("no room", Start);
        Assert.True(_health.HasJustSeen("no room"));

        _health.OnProofOfWork();
        Assert.Equal(Start, _health.NextTry(callsAreWaiting: false));
        Assert.False(_health.HasJustSeen("no room"));
    }
}
