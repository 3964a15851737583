// Several lambdas as one function, which picks among them by the type of its argument.
#pragma once

namespace fabfault {

template <typename... Handlers>
struct Overloaded : Handlers... {
  using Handlers::operator()...;
};

template <typename... Handlers>
Overloaded(Handlers...) -> Overloaded<Handlers...>;

}  // namespace fabfault
