namespace Field.Display.Web.Routes;

internal sealed record EmptyBody;

internal sealed record LineBody(string Name);

internal sealed record TargetBody(string Target);
