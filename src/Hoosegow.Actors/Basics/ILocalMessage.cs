using Akka.Actor;
using Akka.Event;

namespace Hoosegow.Actors.Basics;

/// <summary>
/// A message between our own actors on one node. It may hold what cannot be serialized, so Akka's
/// <c>serialize-messages</c> leaves it alone, and it may arrive after its recipient has stopped.
/// </summary>
internal interface ILocalMessage : INoSerializationVerificationNeeded, IDeadLetterSuppression;
