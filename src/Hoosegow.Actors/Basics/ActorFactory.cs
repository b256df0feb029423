using Akka.Actor;

namespace Hoosegow.Actors.Basics;

internal static class ActorFactory
{
    /// <summary>
    /// Props from a plain delegate. <c>Props.Create</c> takes an expression apart each time, which a call would pay
    /// for.
    /// </summary>
    public static Props Props<T>(Func<T> create)
        where T : ActorBase => Akka.Actor.Props.CreateBy(new Producer<T>(create)).WithDeploy(Deploy.Local);

    private sealed class Producer<T>(Func<T> create) : IIndirectActorProducer
        where T : ActorBase
    {
        public Type ActorType => typeof(T);

        public ActorBase Produce() => create();

        public void Release(ActorBase actor) { }
    }
}
