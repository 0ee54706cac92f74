using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>One fleet's unbroken advance. Only <see cref="Fronts"/> changes it.</summary>
internal sealed class Front(Point start, int born)
{
    public Point Start { get; } = start;

    public Point Head { get; set; } = start;

    /// <summary>The line's count of source points when it began.</summary>
    public int Born { get; } = born;

    /// <summary>That count when it last fired.</summary>
    public int Last { get; set; } = born;

    public int Points { get; set; } = 1;

    /// <summary>Runs of points with other fronts' between them.</summary>
    public int Turns { get; set; } = 1;

    /// <summary>Shared with the fronts that the same fleet has left. Null for make-up shots, which may be any fleet's.</summary>
    public int? Fleet { get; set; }

    /// <summary>A fleet is thought to be at its head.</summary>
    public bool IsActive { get; set; }

    /// <summary>It was left, or began with a make-up, and has not yet shown that it has a fleet of its own.</summary>
    public bool IsDoubted { get; set; }
}

/// <summary>
/// Follows the fleets that take turns on a line or a patch, to tell ground that was passed by from ground that waits for a fleet.
/// A shot away from every front is either a fleet that has jumped or another fleet, and only the next shots can say which: a fleet that
/// has jumped leaves its old front silent.
/// </summary>
/// <param name="leastReach">A shot this near a front's head continues it, whatever the usual step.</param>
/// <param name="shortJump">No second fleet is expected to begin this near a lone one, nor on a patch to work this near another.</param>
/// <param name="fleets">So many are known to be at work.</param>
internal sealed class Fronts(double leastReach, double shortJump, bool isAreal = false, int fleets = 1)
{
    /// <summary>Points of a new front, or turns of a doubtful one, that settle what it is.</summary>
    private const int Proof = 3;

    /// <summary>Points of other fleets after which a silent one has stopped. At half a minute each, it outlasts a detour.</summary>
    private const int Patience = 40;

    /// <summary>A front goes on over a skip of two points, with room for a skid.</summary>
    private const double ReachInSteps = 3.5;

    private const int KeptSteps = 16, FewestSteps = 4;

    private readonly List<Front> recent = [];
    private readonly Queue<double> steps = [];
    private int points;

    /// <summary>While it stays the same, so does the answer of <see cref="Awaits"/> for any two shots.</summary>
    public int Revision { get; private set; }

    /// <summary>The fronts of the fleets that are seen to take turns.</summary>
    public IEnumerable<Front> Working => recent.Where(IsProven);

    /// <summary>Gives the shot's front.</summary>
    /// <param name="isMakeUp">It stands on ground that was already shot or passed by, or cannot be trusted to stand where it says.</param>
    public Front Add(Point place, bool isMakeUp)
    {
        Front? nearest = recent.MinBy(front => front.Head.DistanceTo(place));
        double step = nearest?.Head.DistanceTo(place) ?? double.PositiveInfinity;
        if (step < leastReach / 16)
        {
            // Another sweep or blow at the same point.
            nearest!.Last = points;
            return nearest;
        }
        points++;
        Front own = Continued(place) is { } known ? Advance(known, place, isMakeUp) : Begin(place, isMakeUp);
        if (nearest is not null)
            steps.Enqueue(step);
        if (steps.Count > KeptSteps)
            steps.Dequeue();
        if (own is { IsActive: true, Points: <= Proof } && LeftFor(own) is { } left)
            TakeOver(own, left);
        Revision += recent.Count > 1 ? 1 : 0;
        foreach (Front silent in recent.FindAll(front => points - front.Last > Patience))
        {
            silent.IsActive = false;
            recent.Remove(silent);
        }
        return own;
    }

    /// <summary>Whether a fleet is still to come to the ground between two shots.</summary>
    public bool Awaits(Front one, Point oneAt, Front other, Point otherAt)
    {
        if (one == other)
            return false;
        bool areOfTwoFleets = one.Fleet is not null && other.Fleet is not null && one.Fleet != other.Fleet;

        // A patch is shot to and fro, so its fleets need not face the ground that they will come to.
        if (isAreal)
            return areOfTwoFleets && recent.Exists(front => front.IsActive && (front.Fleet == one.Fleet || front.Fleet == other.Fleet));
        return Faces(one, oneAt, otherAt) || Faces(other, otherAt, oneAt);

        bool Faces(Front front, Point edge, Point beyond) => front.IsActive && (areOfTwoFleets || IsProven(front))
            && beyond.Minus(edge).Dot(front.Head.Minus(front.Start)) >= 0 && front.Head.DistanceTo(edge) < front.Head.DistanceTo(beyond);
    }

    /// <summary>Each has taken its turns, whether or not it is still at work.</summary>
    public static bool AreTwoFleets(Front one, Front other) => one.Turns >= Proof && other.Turns >= Proof && one.Fleet != other.Fleet;

    private static bool IsProven(Front front) => front.IsActive && front.Turns >= Proof;

    /// <summary>A fleet that passes a front which it has left, as each swath passes the last, is still on its own.</summary>
    private Front? Continued(Point place)
    {
        double reach = Reach();
        return recent.Where(front => front.Head.DistanceTo(place) <= reach)
            .MinBy(front => (!front.IsActive, isAreal ? -front.Last : front.Head.DistanceTo(place)));
    }

    private double Reach()
    {
        double usual = steps.Count == 0 ? 0 : ReachInSteps * steps.LowerMedian();

        // The first steps may all be from one fleet to another.
        double reach = steps.Count < FewestSteps ? Math.Min(usual, shortJump) : usual;
        return Math.Max(reach, isAreal ? Math.Max(leastReach, shortJump) : leastReach);
    }

    private Front Begin(Point place, bool isMakeUp)
    {
        Front front = new(place, points) { Fleet = isMakeUp ? null : points, IsActive = !isMakeUp, IsDoubted = isMakeUp };
        recent.Add(front);
        return front;
    }

    private Front Advance(Front front, Point place, bool isMakeUp)
    {
        front.Turns += front.Last < points - 1 ? 1 : 0;
        front.Points++;
        front.Last = points;
        front.Head = place;
        front.IsActive |= !isMakeUp;

        // One visit to a gap is a make-up. A front that keeps coming back has a fleet of its own after all.
        if (front.IsDoubted && front.Turns >= Proof)
        {
            front.IsDoubted = false;
            front.IsActive = true;
            front.Fleet = points;
        }
        return front;
    }

    private void TakeOver(Front own, Front left)
    {
        // A shot or two between two jumps were the same fleet's.
        bool IsStepOnTheWay(Front front) => front is { IsActive: true, Points: < Proof } && front.Born > left.Last && front.Last < own.Born;
        own.Fleet = left.Fleet;
        foreach (Front front in recent.FindAll(front => front == left || IsStepOnTheWay(front)))
        {
            front.Fleet = own.Fleet;
            front.IsActive = false;
            front.IsDoubted = true;
            front.Turns = 1;
        }
    }

    /// <summary>The front that a fleet has left for this new one, as soon as that is clear.</summary>
    private Front? LeftFor(Front own)
    {
        Front[] others = [.. recent.Where(front => front.IsActive && front != own)];
        if (others.Length < fleets)
            return null;
        if (own.Points == Proof)
        {
            return others.Where(front => front.Last < own.Born)
                .MinBy(front => (front.Points < Proof, front.Head.DistanceTo(own.Start)));
        }
        return own.Points == 1 && others.Where(front => front.Points > 1).ToArray() is [{ Points: >= Proof } lone]
            && lone.Head.DistanceTo(own.Start) <= shortJump ? lone : null;
    }
}
